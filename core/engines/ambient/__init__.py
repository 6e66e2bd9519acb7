"""Walkers whose paths are collision-free by construction."""
