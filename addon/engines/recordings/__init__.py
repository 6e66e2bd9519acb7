"""Recorded trajectories as a crowd to bake or to walk among, and any crowd's tracks as a file."""
