"""People who stay in their places: in seats, or standing."""
