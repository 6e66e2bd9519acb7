"""Teams in Blender: their settings and guiding objects."""
