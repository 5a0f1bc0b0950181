"""The review panels."""
