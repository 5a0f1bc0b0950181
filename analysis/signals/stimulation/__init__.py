"""Electrical stimuli in EMG: finding them, blanking them, and the responses that follow."""
