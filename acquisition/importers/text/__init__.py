"""Recordings in text files, whatever their separator, decimal mark and header."""
