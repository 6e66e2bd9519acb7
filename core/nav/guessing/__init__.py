"""What Populate makes of a raw set: kinds of surface, entrances, rooms and a headcount."""
