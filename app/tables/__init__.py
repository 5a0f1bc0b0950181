"""Saving tables of results, without replacing anybody's work."""
