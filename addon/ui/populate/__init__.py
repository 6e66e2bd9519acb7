"""Populate, and the tools that correct what it guessed: surfaces, paths, rooms and density."""
