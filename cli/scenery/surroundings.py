"""Something to see for any scene file: a floor, buildings where it has holes, and a view of the crowd."""

import math

import bpy
import numpy as np
from mathutils import Vector
from mathutils.bvhtree import BVHTree

from ...core.arrays import Floats
from ...core.geometry.plane import cross, length, signed_area
from ...core.geometry.region import Region
from ...core.nav.plan import SitePlan
from ...core.nav.site import Site
from ...core.tracks import Tracks
from .daylight import add_camera, add_daylight, set_up_render
from .furniture import STONE
from .houses import SHOP_HEIGHT, STOREY, terrace
from .model import MeshBuilder

BUILDING = 25.0  # square metres: anything smaller is a wall or a planter, low enough to see over
WALL_HEIGHT, PILLAR_HEIGHT, KERB = 1.1, 2.4, 0.2  # metres
LENS = 30.0  # millimetres, on a sensor of 36


def dress(scene: bpy.types.Scene, plan: SitePlan, site: Site, tracks: Tracks) -> None:
    """Build the set and the light, and a camera unless the scene has one. None of it is an obstacle."""
    collection = bpy.data.collections.new("Set")
    scene.collection.children.link(collection)
    model, random = MeshBuilder(), np.random.default_rng(0)
    rings = [ring for part in plan.walkable or () for ring in part[1:] if not _holds_floor(plan, ring)]
    for ring in rings + [item.polygon for item in plan.obstacles if item.polygon is not None]:
        with model.at(0, 0, float(site.ground.height(ring).min())):
            _block(model, ring, random)
    for x, y, radius in (item.circle for item in plan.obstacles if item.circle is not None):
        height = PILLAR_HEIGHT if radius < 1 else WALL_HEIGHT
        with model.at(x, y, float(site.ground.height(np.array([[x, y]]))[0])):
            model.lathe([(radius, 0), (radius, height), (0, height)], STONE, "plaster", sides=32)
    _chairs(model, plan, site)
    if not plan.ground:
        _outer_walls(model, plan, site)
        floor, middle = MeshBuilder(), (site.floor.low + site.floor.high) / 2
        with floor.at(middle[0], middle[1], plan.level):
            reach = 10 * float(length(site.floor.high - middle))
            floor.lathe([(reach, 0), (0, 0)], 0xB0A493, "paving")
        floor.place("Floor", collection)
    if model.faces:
        model.place("Buildings", collection)
    if scene.camera is None:
        add_camera(scene, *_best_view(model, site, tracks), LENS)
    add_daylight(scene, scene.camera.rotation_euler.z - math.radians(35), math.radians(52))
    set_up_render(scene)


def _chairs(model: MeshBuilder, plan: SitePlan, site: Site) -> None:
    """Something to sit on, where a file gives seats and no meshes at all."""
    if plan.solids or any(item.mesh for item in plan.seats):
        return
    seats = site.seats
    for (x, y, z), facing, floor in zip(seats.place.tolist(), seats.facing, seats.floor, strict=True):
        with model.at(x, y, turn=facing):
            model.box((-0.22, 0.16), (-0.2, 0.2), (min(floor, plan.level), z), STONE, "plaster")


def _holds_floor(plan: SitePlan, hole: Floats) -> bool:
    """Whether a hole has an island in it, which a building would bury."""
    low, high = hole.min(axis=0), hole.max(axis=0)
    return any(((part[0] > low) & (part[0] < high)).all() for part in plan.walkable or ())


def _block(model: MeshBuilder, ring: Floats, random: np.random.Generator) -> None:
    area = signed_area(ring)
    ring = _corners(ring if area > 0 else ring[::-1])
    sides = np.roll(ring, -1, axis=0) - ring
    if abs(area) < max(BUILDING, 0.8 * float(length(sides).sum())):
        model.prism(ring, (0, WALL_HEIGHT), STONE, "plaster")
        return
    roof = SHOP_HEIGHT + 2 * STOREY - 0.3
    model.face([(x, y, roof) for x, y in ring], 0x7C5A4C, "tiles")
    for start, side in zip(ring, sides, strict=True):
        if length(side) > 0.05:
            terrace(model, start, start + side, random, Region.of(ring))


def _corners(ring: Floats) -> Floats:
    """Without the points that lie on a straight wall, which would cut its houses into slivers."""
    before, after = ring - np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0) - ring
    bends = np.abs(cross(before, after)) > 0.005 * length(before) * length(after)
    return ring[bends] if bends.sum() > 2 else ring


def _outer_walls(model: MeshBuilder, plan: SitePlan, site: Site) -> None:
    """A low wall just outside the outline, wherever that is no entrance."""
    if plan.walkable is None or (plan.open and not plan.entrances):
        return
    outline = np.stack([site.walls.starts, site.walls.ends], axis=1)
    outline = outline[length(outline[:, 1] - outline[:, 0]) > 0]
    inside, outside = Region([part[:1] for part in plan.walkable]).sides(outline)
    for start, end in outline[inside & ~outside]:
        with model.at(start[0], start[1], plan.level, turn=math.atan2(end[1] - start[1], end[0] - start[0])):
            # Heights differ by a hair, since tops that coincide at a corner render black.
            top = WALL_HEIGHT + 1e-4 * (len(model.faces) % 41)
            model.box((0, math.dist(start, end)), (-KERB, 0), (0, top), STONE, "plaster")


def _best_view(model: MeshBuilder, site: Site, tracks: Tracks) -> tuple[Vector, Vector]:
    """The eye and the target, among some round the crowd, that show most people and least wall."""
    moments = np.linspace(0, tracks.gone.max(initial=0), 4, endpoint=False)
    people = np.concatenate([tracks.at(moment)[1] for moment in moments])
    if not len(people):
        people = np.column_stack([site.floor.outline[:, 0], site.ground.height(site.floor.outline[:, 0])])
    people = people[:: len(people) // 150 + 1] + np.array([0, 0, 1.2])
    target = people[np.linalg.norm(people - np.median(people, axis=0), axis=1).argmin()]
    spread = max(float(np.percentile(length(people[:, :2] - target[:2]), 70)), 8.0)
    facing = np.exp(1j * tracks.state("facing")[tracks.starts[:-1][tracks.stands_still]]).sum() / max(
        len(tracks), 1
    )
    solid = BVHTree.FromPolygons(model.vertices, model.faces)

    def worth(eye: Floats) -> float:
        ahead, sights = (target - eye) / np.linalg.norm(target - eye), people - eye
        far = np.linalg.norm(sights, axis=1)
        framed = sights @ ahead > far * math.cos(math.atan(15 / LENS))
        aside, near = np.cross(ahead, (0, 0, 1)), 0.9 * np.linalg.norm(target - eye)
        across = [Vector(ahead + aside * share) for share in np.linspace(-0.6, 0.6, 13)]
        unblocked = sum(solid.ray_cast(Vector(eye), sight, near)[0] is None for sight in across) / len(across)
        is_cramped = solid.find_nearest(Vector(eye), 0.15 * near)[0] is not None
        return (
            (0.1 + unblocked) ** 2
            / (1 + is_cramped)
            * (1.05 - ahead[0] * facing.real - ahead[1] * facing.imag)
            ** 3  # an audience is seen from the front
            * sum(
                distance**-0.25
                for sight, distance in zip(sights[framed], far[framed], strict=True)
                if solid.ray_cast(Vector(eye), Vector(sight), distance)[0] is None
            )
        )

    eyes = [
        target + spread * back * np.array([math.sin(turn), -math.cos(turn), rise])
        for back in (0.9, 1.3, 2.0)
        for rise in (0.3, 0.45)
        for turn in np.linspace(0, math.tau, 36, endpoint=False)
    ]
    return Vector(max(eyes, key=worth)), Vector(target)
