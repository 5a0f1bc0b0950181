"""Calculations on signals that are still arriving."""
