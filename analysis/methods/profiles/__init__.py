"""Mean ± SD of each signal over the cycle."""
