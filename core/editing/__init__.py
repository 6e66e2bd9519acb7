"""Directing a shot: heroes, zones and the camera, and edits to people who are already generated."""
