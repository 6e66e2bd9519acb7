"""Flow crowds in Blender: their regions and discomfort as objects."""
