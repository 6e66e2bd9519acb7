"""Skeletons, clips, and the built-in people."""
