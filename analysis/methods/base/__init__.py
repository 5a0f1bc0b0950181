"""What a method is, and what all methods share."""
