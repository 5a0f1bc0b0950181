"""Heartbeats in EMG: finding them, judging their size, and subtracting them."""
