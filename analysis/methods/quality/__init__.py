"""What is wrong with each channel, and what to do about it."""
