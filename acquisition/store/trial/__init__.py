"""The trial file, written and read."""
