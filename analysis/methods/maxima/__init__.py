"""The maximal contractions of a trial's session, and the trial in % of them."""
