"""Each engine's settings and markers in Blender."""
