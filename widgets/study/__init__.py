"""The Study screen and its dialogs."""
