"""Directing a shot, and editing its people."""
