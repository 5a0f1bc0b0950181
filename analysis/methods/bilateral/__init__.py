"""Left against right (Vieira et al. 2020)."""
