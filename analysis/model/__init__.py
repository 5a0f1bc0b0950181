"""The domain types: channels, series, trials, settings, corrections and errors."""
