"""Amplitude and frequency of EMG through a whole trial."""
