"""Teams that steer behind a leader."""
