"""The renderer of charts, the trace viewer and the live lanes."""
