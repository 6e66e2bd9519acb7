"""What the file holds of an instanced character: its skins, and the bone matrices of the poses in use."""

from typing import NamedTuple
from uuid import uuid4

import bpy
import numpy as np

from ...core.anim.motion.blend_space import BlendSpace
from ...core.arrays import Ints
from ..blender import compat
from ..blender.names import fitted
from .character import LEVELS, Character
from .inputs import BakeInputs
from .ledger import Ledger, write_attributes
from .materials import dressed
from .skinning import CHARACTER, COARSE_STEP, SKINS, viewport_poses
from .slopes import upright_height

STAND_IN = LEVELS  # as a viewport level: one pose of the coarsest
POSES_A_FRAME = 4.5  # a planted foot is then never off by more than a ninth of a frame's travel


class Poses(NamedTuple):
    source: bpy.types.Object  # the table of matrices, which in the viewport evaluates to the posed meshes
    counts: Ints  # of poses on each rung; 0 where nobody needs it
    inputs: tuple[object, ...]  # for the sockets of skinning.CHARACTER
    influences: int  # bones for each vertex


def pose_counts(blend_space: BlendSpace, fps: float) -> Ints:
    """How finely each rung is sampled. A blend is seen for a frame or two, and an idle hardly moves."""
    seconds = np.array([clip.seconds for clip in blend_space.clips])[blend_space.levels.astype(int)]
    counts = np.clip(POSES_A_FRAME * fps * seconds, 48, 256)
    counts[blend_space.levels % 1 > 0] = 24
    counts[0] = min(len(blend_space.clips[0].pose), max(12 * seconds[0], 24), 192)
    return np.ceil(counts / COARSE_STEP).astype(np.int64) * COARSE_STEP


def posed(job: BakeInputs, character: Character, rungs: Ints, viewport: int) -> Poses:
    """Poses for at least these rungs: those in the file, if they will do."""
    ledger, blend_space, fps = job.ledger, character.blend_space, job.stage.fps
    skins = [_skin_object(ledger, character, level, job.look) for level in range(LEVELS)]
    inputs = (len(character.skeleton.names), upright_height(character), *skins)
    influences = max(skin["influences"] for skin in skins)
    key = f"poses {job.look} {viewport} {fps:.3f} {character.key}"
    earlier = ledger.find(key)
    counts = np.zeros(len(blend_space.levels), np.int64)
    if earlier is not None:
        counts[:] = earlier["counts"]
        if counts[rungs].all():
            return Poses(earlier, counts, inputs, influences)
        ledger.superseded.append(earlier)

    counts[rungs] = pose_counts(blend_space, fps)[rungs]
    local = np.concatenate(
        [blend_space.poses(rung, counts[rung]) for rung in np.flatnonzero(counts).tolist()]
    )
    matrices = character.skeleton.deformation(local).reshape(-1, 4, 4)
    name = fitted(character.name, " Poses")
    table = ledger.points(name, np.zeros((len(matrices), 3)), {"matrix": matrices})
    source = ledger.named(bpy.data.objects.new(name, table), name)
    source["counts"], source["serial"] = counts.tolist(), uuid4().hex
    modifier = source.modifiers.new("Poses", "NODES")
    modifier.node_group = ledger.shared(
        f"poses tree {influences}", lambda: viewport_poses(ledger, influences)
    )
    drawn = (len(local), len(local), len(local) // COARSE_STEP, 1)[viewport]
    for socket, value in zip(("Count", "Level", *CHARACTER), (drawn, viewport, *inputs), strict=True):
        compat.set_modifier_input(modifier, socket, value)
    return Poses(ledger.share(key, source), counts, inputs, influences)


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
