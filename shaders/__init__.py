"""GLSL, one pass to a file."""
