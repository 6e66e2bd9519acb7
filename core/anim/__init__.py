"""Skeletons and clips, the built-in people, and the motion that goes with tracks."""
