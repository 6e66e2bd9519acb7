"""A crowd's space-time pass as a Blender image."""

import bpy
import numpy as np

from ...core.engines.ambient.settings import AmbientCrowd
from ...core.engines.crowd import Shot
from ...core.errors import InputError, naming
from ...core.nav.build import build_site
from ...core.tracks import Tracks
from ...core.work import Work, portion
from ..generating import avoided_by
from ..scene.stage import Stage
from ..scene.store import load_tracks
from ..setups import read_setup
from .backends import choose_renderer
from .snapshot import HEIGHT, WIDTH, snapshot

NAME = "Passerby Pass"
SUMMARY = "passerby_pass"  # a custom property, by which the image is told from the user's own


def pass_image(stage: Stage, crowd: bpy.types.Object) -> Work[bpy.types.Image]:
    """The view of a newcomer at the current frame. There is one such image, drawn anew each time."""
    if crowd.passerby.engine != AmbientCrowd.engine:
        raise InputError(f'"{crowd.name}": only ambient crowds have space-time passes. Select one.')
    scene = yield from portion(read_setup(stage, [crowd]), 0.0, 0.2)
    with naming(f'"{crowd.name}"'):
        (settings,) = scene.crowds
        assert isinstance(settings, AmbientCrowd)
        site = yield from portion(build_site(scene.site), 0.2, 0.7)
        others = avoided_by(stage, crowd)
        shot = Shot(
            site=site,
            duration=scene.duration,
            seed=scene.seed,
            existing=Tracks.join([others, load_tracks(crowd) or Tracks.empty()]),
            renderer=choose_renderer(crowd.passerby.passes.backend),
        )
        frame = min(max(stage.scene.frame_current, stage.scene.frame_start), stage.scene.frame_end)
        colours, summary = yield from portion(snapshot(settings, shot, stage.time(frame)), 0.7, 1.0)
    image = _own_image()
    image.pixels.foreach_set(np.dstack([colours, np.ones((HEIGHT, WIDTH))]).astype(np.float32).ravel())
    image.pack()  # or Blender would ask on quitting whether to save it
    image[SUMMARY] = summary
    return image


def show(image: bpy.types.Image) -> None:
    """In an image editor that shows a pass or nothing, or else in a new window."""
    windows = bpy.context.window_manager.windows
    editors = [area for window in windows for area in window.screen.areas if area.ui_type == "IMAGE_EDITOR"]
    area = next((area for area in editors if area.spaces.active.image in (None, image)), None)
    if area is None:
        bpy.ops.wm.window_new()
        area = windows[-1].screen.areas[0]
        area.ui_type = "IMAGE_EDITOR"
    area.spaces.active.image = image
    area.tag_redraw()


def _own_image() -> bpy.types.Image:
    for image in bpy.data.images:
        if SUMMARY in image and image.library is None and tuple(image.size) == (WIDTH, HEIGHT):
            return image
    return bpy.data.images.new(NAME, WIDTH, HEIGHT)
