"""Directing the shot: heroes, zones, bystanders and the camera, and edits to people after they are made."""
