"""Vectors, polygons, meshes, cells and neighbour searches. Nothing here knows about people."""
