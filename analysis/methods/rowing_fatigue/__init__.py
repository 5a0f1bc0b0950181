"""The start of a fatiguing row against its end (Turpin et al. 2011)."""
