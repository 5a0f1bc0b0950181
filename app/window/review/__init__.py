"""The controllers of the Review screen."""
