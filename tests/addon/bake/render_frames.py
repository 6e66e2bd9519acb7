"""Render frames of a file as a farm would: python render_frames.py FILE FOLDER FRAME..."""

import sys

sys.modules["passerby"] = None  # importing the add-on would now fail

import bpy

bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
for frame in sys.argv[3:]:
    bpy.context.scene.frame_set(int(frame))
    bpy.context.scene.render.filepath = f"{sys.argv[2]}/{frame}.png"
    bpy.ops.render.render(write_still=True)
