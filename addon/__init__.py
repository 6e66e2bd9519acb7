"""All that touches Blender. `api.py` is what scripts call, and `ui` what artists see."""
