"""Getting data in and keeping it: devices, the recorder, studies and file formats."""
