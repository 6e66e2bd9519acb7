"""Tracks become plain Blender data: instances, rigs or empties."""
