"""Space-time passes on the GPU."""
