"""Finding the body in any rig: the bone map, from a file's own list, from names, or from structure."""
