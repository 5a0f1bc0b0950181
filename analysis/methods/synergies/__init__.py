"""Muscle synergies by non-negative matrix factorisation."""
