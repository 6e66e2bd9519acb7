"""How people move along their tracks: facing, gait and the phase of the step."""
