"""The Subject screen and its dialogs."""
