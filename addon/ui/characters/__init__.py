"""The artist's own characters."""
