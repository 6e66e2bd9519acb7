"""The operators of the main panel. Each only calls a plain function."""

CLASSES = ()
