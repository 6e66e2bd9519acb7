"""The panels and buttons of audiences, seats and cues."""
