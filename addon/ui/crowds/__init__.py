"""The main panel, and what acts on whole crowds."""
