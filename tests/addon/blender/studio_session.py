"""All that meets a color space, run in a process of its own since Blender reads $OCIO once, as it starts."""

import sys
from pathlib import Path

import numpy as np

from passerby.addon import api
from passerby.addon.scene import store
from passerby.cli.scenery import shots
from passerby.cli.scenery.daylight import add_camera, add_daylight, set_up_render
from passerby.core.tracks import Tracks

folder, scene = Path(sys.argv[1]), shots.empty_file().scene
assert "ACES" in scene.view_settings.view_transform
scene.frame_end = 24
add_daylight(scene, 0.0)
add_camera(scene, (0, -4, 1), (0, 0, 1), 35)
set_up_render(scene)
crowd = api.add_crowd()
store.save_tracks(crowd, Tracks.from_paths([np.array([(0, 0, 0), (1, 1.2, 0)], float)], radius=0.3))
api.bake(crowd)
scene.frame_end = 2
for suffix in (".usdc", ".abc", ".glb", ".fbx"):
    api.export_crowd(crowd, folder / f"crowd{suffix}", detail="light")
scene.cycles.samples, scene.cycles.use_denoising = 1, False
shots.render(scene, 64)
shots.save_still(folder / "still.png")
