"""Statistics across subjects. The subject is always the unit."""
