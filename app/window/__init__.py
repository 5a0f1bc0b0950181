"""The main window and the controllers that join its views to files, devices and analysis."""
