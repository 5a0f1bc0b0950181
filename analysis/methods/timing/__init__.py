"""When in the cycle each muscle is on (Vieira et al. 2020)."""
