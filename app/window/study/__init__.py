"""The controllers of the Study screen."""
