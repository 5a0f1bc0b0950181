"""Pedal forces, and each leg against controls (Ambrosini et al. 2016)."""
