"""What people do besides walking ahead: gestures, sitting, stairs and small steps, all made by code."""
