"""Crowds without Blender: numpy and the standard library only."""
