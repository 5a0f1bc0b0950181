"""Analysing and simulating whole studies."""
