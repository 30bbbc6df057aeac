"""The toolbar, the dock and the dialogs."""
