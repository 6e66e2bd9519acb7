"""Sets for the command line to stand a crowd in: the demo's plaza, and buildings for any scene file."""
