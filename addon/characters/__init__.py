"""The artist's own characters: objects, collections and files, taken as they come and never changed."""
