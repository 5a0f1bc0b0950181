"""The steps of the pipeline. Each takes the result so far and returns it with one more part."""
