"""Charts on paper: as PDF, SVG and PNG, drawn by matplotlib."""
