"""The seats of a site in Blender: furniture, rows, points, vertices and instances."""
