"""Charts and tables as data, for the window and for paper to draw alike."""
