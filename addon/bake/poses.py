"""What the file holds of an instanced character: its skins, and the bone matrices of the reels in use."""

import hashlib
from collections.abc import Sequence
from typing import Any, NamedTuple
from uuid import uuid4

import bpy
import numpy as np

from ...core.anim.motion.reels import Reel
from ...core.anim.motion.repertoire import Repertoire
from ...core.arrays import Ints, count_up, offsets
from ...core.work import Progress, Work
from ..blender import compat
from ..blender.names import fitted
from .character import LEVELS, Character
from .inputs import BakeInputs
from .ledger import Ledger, write_attributes
from .materials import dressed
from .skinning import CHARACTER, SKINS, viewport_poses
from .slopes import upright_height

STAND_IN = LEVELS  # as a viewport level: one pose of the coarsest
POSES_A_FRAME = 4.5  # of a gait: a planted foot is then never off by more than a ninth of a frame's travel
COARSE_STEP = 6  # the coarsest level draws a sixth as many
FADE_KEYS, PASSING_KEYS, MOST_KEYS = 12, 16, 128


class Poses(NamedTuple):
    table: bpy.types.Object
    places: Ints  # for each reel: its first key and steps, its first drawn pose and their count
    inputs: tuple[Any, ...]  # for the sockets of skinning.CHARACTER
    influences: int  # bones for each vertex


def skins_of(job: BakeInputs, character: Character) -> list[bpy.types.Object]:
    return [_skin_object(job.ledger, character, level, job.look) for level in range(LEVELS)]


def posed(
    job: BakeInputs, character: Character, reels: Sequence[Reel], level: int, allowed: int
) -> Work[Poses]:
    """Poses for at least these reels: those in the file, if they will do. At most `allowed` are drawn."""
    ledger, skins = job.ledger, skins_of(job, character)
    key = f"poses {level} {job.stage.fps:.3f} {character.key}"
    names = [hashlib.sha256(repr(reel).encode()).hexdigest()[:16] for reel in reels]
    table = ledger.find(key)
    if table is None or not set(names) <= set(table["reels"].keys()):
        if table is not None:
            ledger.superseded.append(table)
        clips = dict.fromkeys(strand.clip for reel in reels for strand in reel.strands)
        for number, clip in enumerate(clips):
            character.repertoire.local(clip)
            yield Progress(number / len(clips), "Posing")
        table = ledger.share(
            key, _table(job, character, dict(zip(names, reels, strict=True)), level, allowed)
        )
    places = np.array([list(table["reels"][name]) for name in names], np.int64)
    inputs = (table, len(character.skeleton.names), upright_height(character), *skins)
    return Poses(table, places, inputs, max(skin["influences"] for skin in skins))


def drawn_poses(job: BakeInputs, poses: Poses, level: int, outfit: int) -> bpy.types.Object:
    """An object that evaluates to the posed meshes, in the viewport."""
    ledger, swatches = job.ledger, job.swatches

    def make() -> bpy.types.Object:
        name = fitted(poses.table.name, " Drawn")
        source = ledger.part(bpy.data.objects.new(name, ledger.part(bpy.data.meshes.new(name))))
        modifier = source.modifiers.new("Poses", "NODES")
        modifier.node_group = ledger.shared(
            f"poses tree {poses.influences} {swatches.key}",
            lambda: viewport_poses(ledger, poses.influences, swatches),
        )
        values = (1 if level == STAND_IN else poses.table["drawn"], level, outfit, *poses.inputs)
        for socket, value in zip(("Count", "Level", "Outfit", *CHARACTER), values, strict=True):
            compat.set_modifier_input(modifier, socket, value)
        return source

    return ledger.shared(f"drawn {job.look} {swatches.key} {outfit} {poses.table['serial']}", make)


def _table(
    job: BakeInputs, character: Character, reels: dict[str, Reel], level: int, allowed: int
) -> bpy.types.Object:
    repertoire = character.repertoire
    steps = np.array([_steps(repertoire, reel) for reel in reels.values()])
    drawn = np.array(
        [_drawn(*each, level, job.stage.fps) for each in zip(reels.values(), steps, strict=True)]
    )
    drawn = np.ceil(drawn * min(allowed / drawn.sum(), 1)).astype(np.int64)
    firsts = offsets(steps + 1)[:-1]
    reel, number = count_up(drawn)
    local = [
        repertoire.poses(each, np.linspace(0, 1, count + 1))
        for each, count in zip(reels.values(), steps, strict=True)
    ]
    matrices = character.skeleton.deformation(np.concatenate(local)).reshape(-1, 4, 4)
    rows = max(len(matrices), len(reel))
    columns = {
        "matrix": matrices,
        "drawn": firsts[reel] + (number + 0.5) * (steps / drawn)[reel],
        "turns": repertoire.mask(["head"]).astype(float),
    }
    pivot = character.skeleton.heads[repertoire.humanoid.get("head", 0)]
    name = fitted(character.name, " Poses")
    points = job.ledger.points(
        name,
        np.broadcast_to(pivot, (rows, 3)),
        {column: np.resize(values, (rows, *values.shape[1:])) for column, values in columns.items()},
    )
    table = job.ledger.named(bpy.data.objects.new(name, points), name)
    places = np.column_stack([firsts, steps, offsets(drawn)[:-1], drawn])
    table["reels"] = dict(zip(reels, places.tolist(), strict=True))
    table["drawn"], table["serial"] = len(reel), uuid4().hex
    return table


def _is_passing(reel: Reel) -> bool:
    """Whether it is one weight of a blend, and so is seen for a frame or two."""
    return any(0 < strand.weight[0] == strand.weight[1] < 1 for strand in reel.strands)


def _steps(repertoire: Repertoire, reel: Reel) -> int:
    """From the first of a reel's keys to the last."""
    if _is_passing(reel):
        return PASSING_KEYS * max(reel.strides, 1)
    spans = [
        (len(repertoire.local(each.clip)) - 1) * (each.phase[1] - each.phase[0]) for each in reel.strands
    ]
    return int(np.clip(max(spans), FADE_KEYS if reel.fades else 1, MOST_KEYS))


def _drawn(reel: Reel, steps: int, level: int, fps: float) -> float:
    """How many meshes the viewport would like to have of a reel."""
    light = level >= LEVELS - 1
    if _is_passing(reel):
        return steps / (4 if light else 1)
    if reel.strides:
        return min(POSES_A_FRAME * fps * min(reel.seconds, 1.5 * reel.strides), 160) / (
            COARSE_STEP if light else 1
        )
    return steps / (2 + (steps / reel.seconds < 15) if light else 1)


def _skin_object(ledger: Ledger, character: Character, level: int, look: str) -> bpy.types.Object:
    def make() -> bpy.types.Object:
        skin = character.skin(level)
        mesh = dressed(ledger, character, skin, look)
        holder = ledger.part(bpy.data.objects.new(fitted(character.name, f" {SKINS[level]}"), mesh))
        holder["influences"] = skin.bones.shape[1]
        for index, (bones, weights) in enumerate(zip(skin.bones.T, skin.weights.T, strict=True)):
            write_attributes(mesh, {f"_bone_{index}": bones, f"_weight_{index}": weights.astype(float)})
        return holder

    return ledger.shared(f"skin {look} {level} {character.key}", make)
