"""A running rig: its links, the live picture, checks, feedback and outlets."""
