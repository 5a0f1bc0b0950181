"""Every cycle that was found, and whether it is used."""
