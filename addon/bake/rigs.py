"""The bake as rigs: an armature for each person, whose NLA strips play the character's shared actions."""

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.work import Progress, Work
from ..blender import compat
from .armatures import armature_of, weighted_mesh
from .character import Character
from .inputs import BakeInputs
from .keys import Channel, Keyer
from .ledger import Ledger
from .slopes import straightener, upright_height
from .strips import add_head_strips, add_strips

STRAIGHTEN = "Straighten"  # the modifier on a body that walks on slopes
LEVEL_GROUND = np.radians(1)


def bake_rigs(job: BakeInputs) -> Work[None]:
    ledger, motion = job.ledger, job.motion
    keyer, outfits = Keyer(job), job.swatches.outfits(job.attributes)
    pitch, cant, turn, nod = (
        Channel(job, [values], 1e-3) for values in (motion.pitch, motion.cant, motion.turn, motion.nod)
    )
    for person, name, report in keyer.people("Keying rigs", 1):
        character = job.figures[job.figure[person]]
        rig = ledger.scene_object(name, armature_of(ledger, character))
        rig["person"] = int(motion.tracks.ids[person])
        rig.scale = (job.cast.size[person] * job.metre,) * 3
        body = ledger.scene_object(f"{name} Body", weighted_mesh(ledger, character, job.look))
        body.parent = body.modifiers.new("Armature", "ARMATURE").object = rig
        action = keyer.action(name)
        top = rig
        for tilted, channel in ((_canted, cant), (_pitched, pitch)):
            frames, (values,) = channel.of(person)
            if np.abs(values).max() > LEVEL_GROUND:
                top = tilted(keyer, top, name, action, frames, values)
        keyer.place(top, action, person)
        if top != rig:
            _straighten(ledger, body, character)
        keyer.show(rig, action, person)
        keyer.show(body, action, person)
        keyer.describe(body, action, person)
        rows = slice(motion.tracks.starts[person], motion.tracks.starts[person + 1])
        yield from add_strips(job, rig, character, rows, Progress(person / len(motion.tracks), "Keying rigs"))
        add_head_strips(job, rig, character, turn.of(person), nod.of(person))
        if outfits[person]:
            modifier = body.modifiers.new("Solid Colors", "NODES")
            modifier.node_group, modifier.show_render = job.swatches.tree(ledger), False
            compat.set_modifier_input(modifier, "Outfit", int(outfits[person]))
        if report:
            yield report


def _parent(keyer: Keyer, child: bpy.types.Object, name: str) -> bpy.types.Object:
    child.parent = keyer.job.ledger.scene_object(name, None)
    child.parent.empty_display_size = 0.1 * keyer.job.metre
    return child.parent


def _canted(
    keyer: Keyer, rig: bpy.types.Object, name: str, action: bpy.types.Action, frames: Floats, cant: Floats
) -> bpy.types.Object:
    """A parent that lifts the rig's left side by `cant` for each metre: a turn, a stretch and a turn back."""
    ground = _parent(keyer, rig, f"{name} Side Slope")
    turn, stretch = np.arctan(cant / 2) / 2, np.hypot(1, cant / 2) + cant / 2
    keyer.key(rig, action, "rotation_euler", 1, frames, np.pi / 4 - turn)
    ground.rotation_mode = "YXZ"  # X and Z are for the pitch and the heading, which apply afterwards
    keyer.key(ground, action, "rotation_euler", 1, frames, -np.pi / 4 - turn)
    keyer.key(ground, action, "scale", 0, frames, stretch)
    keyer.key(ground, action, "scale", 2, frames, 1 / stretch)
    return ground


def _pitched(
    keyer: Keyer, child: bpy.types.Object, name: str, action: bpy.types.Action, frames: Floats, pitch: Floats
) -> bpy.types.Object:
    """A parent that tilts the rig's forward axis and leaves it upright, as the instances are.

    An object cannot hold that shear, but it equals a turn by -45 degrees, a stretch, and a turn back.
    """
    ground = _parent(keyer, child, f"{name} Slope")
    child.rotation_euler.x = -np.pi / 4
    keyer.key(ground, action, "rotation_euler", 0, frames, np.pi / 4 - pitch / 2)
    keyer.key(ground, action, "scale", 1, frames, np.sqrt(1 - np.sin(pitch)))
    keyer.key(ground, action, "scale", 2, frames, np.sqrt(1 + np.sin(pitch)))
    return ground


def _straighten(ledger: Ledger, body: bpy.types.Object, character: Character) -> None:
    modifier = body.modifiers.new(STRAIGHTEN, "NODES")
    modifier.node_group = ledger.shared("straighten", lambda: straightener(ledger))
    modifier.show_viewport = False  # as with instances
    compat.set_modifier_input(modifier, "Height", upright_height(character))
