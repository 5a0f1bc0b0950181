"""Many subjects' readings, and the plots and tests that group results are made of."""
