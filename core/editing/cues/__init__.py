"""Cues for any crowd: who reacts when, what they then do, and how those who flee get away."""
