"""From the trials of many subjects to the figures and tables of a paper."""
