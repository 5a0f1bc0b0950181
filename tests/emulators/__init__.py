"""Stand-ins for hardware that speak its wire protocol. They share no code with the drivers."""
