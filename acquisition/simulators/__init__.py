"""Devices that make their samples up, or replay a file's."""
