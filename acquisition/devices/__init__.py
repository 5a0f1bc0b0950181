"""Drivers of real devices. Each is listed in `live/drivers.py`."""
