"""The knee angle from the seat's position (Vieira et al. 2018)."""
