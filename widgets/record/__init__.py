"""The Record screen and its dialogs."""
