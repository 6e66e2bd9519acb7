"""Straight paths read off space-time passes, after Barut."""
