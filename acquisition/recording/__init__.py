"""Writing a trial so that no crash or full disk loses it."""
