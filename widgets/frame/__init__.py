"""What stands around every screen: the header, the steps and the messages."""
