"""The site of a crowd in Blender: bounds, ground, obstacles and entrances."""
