"""Wavelet spectrograms (von Tscharner 2000)."""
