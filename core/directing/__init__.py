"""Checking and changing a crowd that already exists."""
