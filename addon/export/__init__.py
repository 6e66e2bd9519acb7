"""Crowds for other programs, through Blender's exporters: USD, Alembic, glTF and FBX."""
