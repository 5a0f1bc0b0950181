"""Protocols: their files, and the engine that runs them with or without the window."""
