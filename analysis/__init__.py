"""The domain types and every calculation, as functions on arrays."""
