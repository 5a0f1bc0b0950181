"""From each trial's result to a study's overview, findings and methods."""
