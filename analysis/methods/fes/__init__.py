"""From recorded muscle timing to a stimulation plan on paper."""
