"""Entry points: the command line, the Python API (`ergomyo.app.api`) and the window."""
