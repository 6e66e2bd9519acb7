"""The site of a crowd."""
