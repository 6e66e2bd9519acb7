"""An audience in Blender."""
