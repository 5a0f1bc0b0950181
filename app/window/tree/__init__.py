"""The study tree: what it lists, and renaming, moving and trashing."""
