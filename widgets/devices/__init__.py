"""The Devices screen and its dialogs."""
