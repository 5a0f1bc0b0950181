"""The controllers of the Record screen."""
