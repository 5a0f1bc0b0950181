"""MMG through a stimulated knee extension held to fatigue (Krueger et al. 2018)."""
