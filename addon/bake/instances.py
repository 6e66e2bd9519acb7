"""The bake as instances: two tables, which geometry nodes play."""

import hashlib

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.tracks import STATES, Tracks
from ...core.work import Progress, Work
from ..blender import compat
from ..blender.names import fitted
from .inputs import BakeInputs
from .ledger import BAKED
from .player import player
from .poses import STAND_IN, Poses, posed

VIEWPORT_LEVELS = {"full": 0, "medium": 1, "light": 2, "stand-in": STAND_IN}
AUTO_LIMITS = (40, 2000)  # people on stage, beyond which the viewport drops a level
MODIFIER = "Passerby"
FAR_FROM_ORIGIN = 1000.0  # metres


def bake_instances(job: BakeInputs) -> Work[None]:
    ledger, tracks = job.ledger, job.motion.tracks
    viewport = _viewport_level(tracks, job.viewport)
    used = np.zeros((len(job.characters), job.motion.rung.max() + 1), bool)
    used[job.cast.character[tracks.owner], job.motion.rung] = True
    library: dict[int, Poses] = {}
    for index, character in enumerate(job.characters):
        if used[index].any():
            library[index] = posed(job, character, np.flatnonzero(used[index]), viewport)
            yield Progress(0.8 * index / len(job.characters), "Posing")

    # Vertices are float32, so a distant site is kept near its object's origin.
    origin = np.round(tracks.position[0] / FAR_FROM_ORIGIN) * FAR_FROM_ORIGIN
    optional = {"pitch": job.motion.pitch, "cant": job.motion.cant}
    optional |= {name: tracks.state(name) for name in ("team", "leader")}
    varying = [name for name, values in optional.items() if (values != STATES.get(name, 0)).any()]
    table = _point_table(job, library) | {name: optional[name].astype(float) for name in varying}
    yield Progress(0.85, "Writing tracks")
    points = ledger.points(fitted(job.name, " Motion"), tracks.position - origin, table)
    motion = ledger.named(bpy.data.objects.new(points.name, points), fitted(job.name, " Motion"))
    yield Progress(0.9, "Writing tracks")
    firsts = tracks.position[tracks.starts[:-1]] - origin
    people = ledger.points(fitted(job.name, " People"), firsts, _person_table(job))
    crowd = ledger.scene_object(fitted(job.name, " Instances"), people)
    crowd["team"] = STATES["team"]  # what a shader finds where the instances have no such attribute
    crowd.location, crowd.scale = origin * job.metre, (job.metre,) * 3

    depth = 4 * ((int(tracks.counts.max()).bit_length() + 3) // 4)  # so that an edit seldom needs a new tree
    cast = " ".join(f"{index}:{poses.source['serial']}" for index, poses in library.items())
    key = f"player {depth} {varying} {hashlib.sha256(cast.encode()).hexdigest()}"
    modifier = crowd.modifiers.new(MODIFIER, "NODES")
    modifier.node_group = ledger.shared(
        key, lambda: player(ledger, library, viewport=viewport, depth=depth, varying=varying)
    )
    compat.set_modifier_input(modifier, "Motion", motion)
    compat.set_modifier_input(modifier, "Detail Distance", job.detail_distance)


def is_player(baked: bpy.types.Object) -> bool:
    return MODIFIER in baked.modifiers


def hand_over(new: bpy.types.Object, old: bpy.types.Object) -> None:
    """Make the old object play what the new one does."""
    old.data, old.matrix_basis, old[BAKED] = new.data, new.matrix_basis, new[BAKED]
    source, target = new.modifiers[MODIFIER], old.modifiers[MODIFIER]
    target.node_group = source.node_group
    for name in ("Motion", "Detail Distance"):
        compat.set_modifier_input(target, name, compat.modifier_input(source, name))


def _viewport_level(tracks: Tracks, choice: str) -> int:
    if choice != "auto":
        return VIEWPORT_LEVELS[choice]
    return int(np.searchsorted(AUTO_LIMITS, tracks.on_stage(np.sort(tracks.born)).max()))


def _person_table(job: BakeInputs) -> dict[str, Array]:
    tracks = job.motion.tracks
    return {
        **job.attributes,
        "id": tracks.ids,  # which renderers follow from one moment to the next
        **dict(
            zip(("_born", "_gone", "_shown", "_hidden"), (*job.on_stage(), *job.in_render()), strict=True)
        ),
        "_row": tracks.starts[:-1],
        "_last_row": tracks.starts[1:] - 2,
    }


def _point_table(job: BakeInputs, library: dict[int, Poses]) -> dict[str, Array]:
    motion, tracks = job.motion, job.motion.tracks
    counts = np.zeros((len(job.characters), max(len(poses.counts) for poses in library.values())), np.int64)
    for index, poses in library.items():
        counts[index, : len(poses.counts)] = poses.counts
    firsts = counts.cumsum(axis=1) - counts
    character, stands = job.cast.character[tracks.owner], motion.rung == 0
    steps = np.diff(tracks.position, axis=0, append=0)
    lasts = np.diff(tracks.time, append=0)
    return {
        "frame": job.frames(tracks.time),
        "heading": motion.heading,
        "phase": np.mod(np.where(stands, motion.idle, motion.cycle), 1),
        "advance": np.where(stands, np.diff(motion.idle, append=0), np.diff(motion.cycle, append=0)),
        "first_pose": firsts[character, motion.rung],
        "poses": counts[character, motion.rung],
        "speed": np.sqrt(np.einsum("ij,ij->i", steps, steps)) / np.maximum(lasts, 1e-9),
    }
