"""What engines share: spawning, neighbours, local avoidance, contacts, reservations and recording."""
