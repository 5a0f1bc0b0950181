"""The controllers of the Devices screen."""
