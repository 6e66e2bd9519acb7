"""Crowds as Blender data: their objects, properties, units and stored tracks."""
