"""The demo: a small plaza, and a crowd that is set up as an artist would set it up."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import bpy
import numpy as np
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector

from ...addon.scene.crowds import home
from ...addon.scene.stage import Stage
from ...addon.seats.editing import add_seats
from ...addon.setups import add_crowd
from ...addon.site.editing import add_entrance
from ...addon.site.objects import outline_object
from ...core.tracks import Tracks
from . import furniture
from .daylight import add_camera, add_daylight, set_up_render
from .houses import CANVAS, TRIM, terrace, tower
from .model import MeshBuilder

PEOPLE = 340
FRAMES = 360
BOUNDS = (-31.0, -25.0, 31.0, 35.0)
# Each row faces right, seen from its first point.
TERRACES = (
    ((-31, 17), (-3, 17)),
    ((4, 17), (31, 17)),
    ((-22, -25), (-22, -13)),
    ((-22, -6), (-22, 10)),
    ((22, 10), (22, -6)),
    ((22, -13), (22, -25)),
    ((-20, 38), (22, 38)),
)
# x0, y0, x1, y1, with how busy the street is or how many stand there.
STREETS: dict[str, tuple[Sequence[float], float]] = {
    "Back Street West": ((-10, 26.5, -8, 34.5), 0.5),
    "Back Street East": ((15, 26.5, 17, 34.5), 0.5),
    "North West Street": ((-32, 10, -30, 17), 1.0),
    "North East Street": ((30, 10, 32, 17), 1.0),
    "West Street": ((-32, -13, -30, -6), 1.0),
    "East Street": ((30, -13, 32, -6), 1.0),
    "South West Side": ((-21, -26, -3, -24), 0.7),
    "South East Side": ((3, -26, 21, -24), 0.7),
}
GATHERINGS: dict[str, tuple[Sequence[float], int]] = {
    "By the Fountain": ((-6.5, -4.5, -2.5, 0.5), 7),
    "By the Stalls": ((13, -1, 17, 5), 8),
}
TREES = ((-15.5, 6), (-16.5, -3), (15.5, 7), (-8.5, 12), (17, -2.5))
LAMPS = ((-6.5, 8), (8, 7), (-11.5, -2), (10.5, -4))
TABLES = ((6.5, 13.8), (10, 13.4), (13.5, 13.8))
NEAR_TABLES = ((-6.4, -8.9), (-9.4, -6.9), (3.2, -10.4))  # in the foreground, with no parasol
STALLS = ((18.6, 2.5, -math.pi / 2), (-13.5, 13.6, 0.0))


def build_plaza(stage: Stage) -> bpy.types.Object:
    """Build the set, the light and the camera, and give the crowd of walkers. Nobody is generated yet."""
    scene, random = stage.scene, np.random.default_rng(5)
    scene.frame_end = FRAMES
    obstacles, backdrop = (bpy.data.collections.new(name) for name in ("Obstacles", "Backdrop"))
    scene.collection.children.link(obstacles)
    scene.collection.children.link(backdrop)
    _furnish(obstacles, random)
    _surround(backdrop, random)
    add_camera(scene, (-6.5, -22, 4.8), (1.0, 4, 3.6), lens=27)
    add_daylight(scene, math.radians(56), math.radians(40))
    set_up_render(scene)

    crowd = add_crowd(scene=scene)
    x0, y0, x1, y1 = BOUNDS
    crowd.location = (x0 + x1) / 2, (y0 + y1) / 2, 0
    crowd.dimensions = x1 - x0, y1 - y0, 0
    crowd.passerby.site.obstacles = obstacles
    crowd.passerby.ambient.people, crowd.passerby.ambient.stops = PEOPLE, 0.15
    for name, (corners, weight) in STREETS.items():
        add_entrance(crowd, _rectangle(stage, crowd, name, corners)).weight = weight
    for name, (corners, people) in GATHERINGS.items():
        area = crowd.passerby.directing.standing.add()
        area.object, area.people = _rectangle(stage, crowd, name, corners), people
    add_seats(crowd, [obj for obj in obstacles.objects if obj.name.startswith(("Café Table", "Bench"))])
    mix = crowd.passerby.mix
    mix.children, mix.elderly, mix.bags, mix.backpacks = 0.07, 0.08, 0.12, 0.08

    guests = add_crowd("audience", name="Guests", scene=scene)
    guests.passerby.site_of = crowd
    guests.data.clear_geometry()
    guests.passerby.audience.posture, guests.passerby.audience.fill = "seated", 0.9
    guests.passerby.audience.groups = (0, 3, 2, 0, 0)
    return crowd


def best_frame(stage: Stage, tracks: Tracks) -> int:
    """For the still: people all across the foreground, and none cut by the picture's lower edge."""
    scene = stage.scene

    def worth(frame: int) -> float:
        places = tracks.at(stage.time(frame))[1]
        feet, heads = (
            np.array([world_to_camera_view(scene, scene.camera, Vector(place)) for place in places + rise])
            for rise in np.array([(0, 0, 0), (0, 0, 1.9)])
        )
        in_view = (abs(feet[:, 0] - 0.5) < 0.5) & (feet[:, 2] > 0) & (heads[:, 1] > 0)
        is_cut = in_view & (feet[:, 1] < 0.01)
        near = in_view & ~is_cut & (feet[:, 1] < 0.2)
        return len(set((feet[near, 0] * 14).astype(int))) + 0.1 * near.sum() - 1.5 * is_cut.sum()

    return max(range(scene.frame_start, scene.frame_end, 4), key=worth)


def _rectangle(
    stage: Stage, crowd: bpy.types.Object, name: str, corners: Sequence[float]
) -> bpy.types.Object:
    x0, y0, x1, y1 = corners
    return outline_object(stage, name, np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)]), home(crowd))


@contextmanager
def _piece(
    name: str, collection: bpy.types.Collection, x: float = 0, y: float = 0, turn: float = 0
) -> Iterator[MeshBuilder]:
    model = MeshBuilder()
    with model.at(x, y, turn=turn):
        yield model
    model.place(name, collection)


def _furnish(obstacles: bpy.types.Collection, random: np.random.Generator) -> None:
    for start, end in TERRACES:
        with _piece("Houses", obstacles) as model:
            terrace(model, start, end, random)
    with _piece("Fountain", obstacles, 0, 1) as model:
        furniture.fountain(model, random)
    for x, y in TREES:
        with _piece("Tree", obstacles, x, y) as model:
            furniture.tree(model, random)
    for x, y in LAMPS:
        with _piece("Lamp", obstacles, x, y) as model:
            furniture.lamp(model)
    for x, y in TREES[:3]:
        with _piece(
            "Bench", obstacles, x - math.copysign(1.35, x), y, math.copysign(math.pi / 2, -x)
        ) as model:
            furniture.bench(model)
    for x, y in TABLES:
        with _piece("Café Table", obstacles, x, y) as model:
            furniture.cafe_table(model, TRIM, random)
    for x, y in NEAR_TABLES:
        with _piece("Café Table", obstacles, x, y) as model:
            furniture.cafe_table(model, None, random)
    for (x, y, turn), canvas in zip(STALLS, CANVAS, strict=False):
        with _piece("Stall", obstacles, x, y, turn) as model:
            furniture.stall(model, canvas, random)


def _surround(backdrop: bpy.types.Collection, random: np.random.Generator) -> None:
    with _piece("Paving", backdrop, 0, 1) as model:
        edges = (0, 5.2, 5.7, 9.2, 9.5, 10.0, 10.3, 14.6, 15.0, 300)
        colours = (0xA9866B, 0x6F6A66, 0xC2B39C, 0x6F6A66, 0xD5CBB8, 0x6F6A66, 0xB5A590, 0x6F6A66, 0xA99E90)
        for inner, outer, colour in zip(edges, edges[1:], colours, strict=False):
            model.lathe([(outer, 0), (inner, 0)], colour, "paving", sides=96)
    with _piece("Tower", backdrop, 4.6, 38, 0.1) as model:
        model.matrix[:3, :3] *= 0.76
        tower(model)
    with _piece("Bunting", backdrop) as model:
        for start, end in (
            ((-22, 8, 8), (-3.2, 17, 8)),
            ((-3.2, 17, 8), (4.2, 17, 8.2)),
            ((4.2, 17, 8.2), (22, 6, 8)),
        ):
            furniture.bunting(model, start, end)
    with _piece("Far Houses", backdrop) as model:
        terrace(model, (40, 30), (40, -20), random)
        terrace(model, (-40, -20), (-40, 30), random)
