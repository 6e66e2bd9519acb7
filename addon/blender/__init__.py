"""Blender itself: how its versions and builds differ, and its ways with names, paths and freed data."""
