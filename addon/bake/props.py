"""Props. Whoever has one is played by a copy of their character with the prop in its skin.

So a prop is instanced, blurred, rigged and exported as the body is.
"""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import bpy
import numpy as np

from ...core.anim.actions.registry import hold_clip
from ...core.anim.motion.motion import Motion
from ...core.anim.motion.reels import ClipKey, by_kind
from ...core.anim.motion.repertoire import prop_of
from ...core.anim.people.frame import HEIGHT, standard_frame
from ...core.anim.people.loft import SURFACES
from ...core.anim.people.props import PROPS, prop_mesh, prop_number
from ...core.anim.rotations import inverted, placed, rigid, unit
from ...core.anim.skin import SkinnedMesh, join
from ...core.arrays import Floats, Ints, offsets
from ...core.errors import InputError
from ..scene.stage import Stage
from ..site.evaluated import evaluating
from .character import Character
from .meshes import read_mesh

PUT_AWAY = 1e-3  # the size of a prop outside its action


class PropShape(NamedTuple):
    """About its grip, as it is held by someone 1.75 m tall."""

    key: str
    mesh: Callable[[int], SkinnedMesh]
    materials: Sequence[bpy.types.Material | str | None]


def own_prop(stage: Stage, obj: bpy.types.Object) -> PropShape:
    """The artist's object and its children, as they stand in the scene. Its origin is the grip."""
    members = [
        member for member in (obj, *obj.children_recursive) if member.type in {"MESH", "CURVE", "FONT"}
    ]
    parts, materials = [], list[bpy.types.Material | None]()
    with evaluating(stage, members) as depsgraph:
        to_grip = np.diag([*[stage.metres] * 3, 1]) @ placed(np.eye(3), -np.array(obj.matrix_world)[:3, 3])
        for member in (member.evaluated_get(depsgraph) for member in members):
            mesh = member.to_mesh()
            if mesh is not None and len(mesh.polygons):
                count, slots = len(mesh.vertices), [slot.material for slot in member.material_slots] or [None]
                part = read_mesh(mesh, np.zeros((count, 1), np.int64), np.ones((count, 1)))
                part = replace(part, material=np.minimum(part.material, len(slots) - 1) + len(materials))
                parts.append(part.transformed(to_grip @ np.array(member.matrix_world)))
                materials += [material and material.original for material in slots]
            member.to_mesh_clear()
    if not parts:
        raise InputError(f'The prop "{obj.name}" has no faces. Pick a mesh, or clear Own Prop.')
    whole = join(parts)
    content = (whole.vertices.round(4), whole.corners, whole.material, *whole.uv_maps.values())
    digest = hashlib.sha256(repr([material and material.name_full for material in materials]).encode())
    digest.update(b"".join(values.tobytes() for values in content))
    return PropShape(digest.hexdigest()[:16], lambda level: whole, materials)


def equip(
    characters: Sequence[Character], character: Ints, motion: Motion, own: Mapping[str, PropShape]
) -> tuple[list[Character], Ints]:
    """The figures that the people need, and each person's. `own` shapes replace the props so named."""
    tracks, figures = motion.tracks, list[Character]()
    shown = [
        max(prop_number(prop_of(strand.clip) or "none") for strand in reel.strands) for reel in motion.reels
    ]
    used = np.maximum.reduceat(np.array(shown)[motion.reel], tracks.starts[:-1])
    # The parts of one person in a loop must have the same mesh.
    looks = np.unique(tracks.looks, return_inverse=True)[1]
    by_look = np.zeros(len(tracks), np.int64)
    np.maximum.at(by_look, looks, used)

    def figure(who: int, carried: int, used: int) -> int:
        equipped = characters[who]
        for prop, always in ((carried, True), (used, False)):
            if prop and equipped.perform and PROPS[prop].bone in equipped.repertoire.humanoid:
                name = PROPS[prop].name
                equipped = _with_prop(equipped, prop, own.get(name) or _built_in(name), always)
        figures.append(equipped)
        return len(figures) - 1

    return figures, by_kind(figure, character, tracks.trait("prop").astype(np.int64), by_look[looks])


def _built_in(name: str) -> PropShape:
    return PropShape(name, partial(prop_mesh, name), SURFACES)


def _with_prop(character: Character, number: int, shape: PropShape, always: bool) -> Character:
    """Unless it is `always` there, it hangs from a bone of its own, which shrinks it outside its actions."""
    prop, socket = PROPS[number], _socket(character, number)
    bone, body = character.repertoire.humanoid[prop.bone], character
    if not always:
        body = character.with_bone(
            prop.name, bone, rigid(socket), lambda key: 1.0 if prop_of(key) == prop.name else PUT_AWAY
        )
        bone = len(character.skeleton.names)
    slots = np.unique(shape.mesh(0).material)

    def skin(level: int) -> SkinnedMesh:
        own, mesh = body.skin(level), shape.mesh(level).transformed(socket)
        width, first = own.bones.shape[1], len(character.materials())
        mesh = replace(
            mesh,
            bones=np.full((len(mesh.vertices), width), bone),
            weights=np.eye(1, width).repeat(len(mesh.vertices), axis=0),
            material=first + slots.searchsorted(mesh.material),
        )
        return join([_shaded(part, own.normals is not None) for part in (own, mesh)])

    return replace(
        body,
        key=f"{character.key} {prop.name} {shape.key} {always}",
        skin=skin,
        materials=lambda: [*character.materials(), *(shape.materials[slot] for slot in slots)],
        adapted=body.repertoire,
    )


def _socket(character: Character, number: int) -> Floats:
    """Where a prop lies in the rest pose, so that it is held as the standard humanoid holds it."""
    prop, repertoire, frame = PROPS[number], character.repertoire, standard_frame()
    bone = repertoire.humanoid[prop.bone]
    posed = character.skeleton.posed(repertoire.local(ClipKey("hold", number))[:1])[0, bone]
    standard = hold_clip(frame, prop.name).pose[0, frame.names.index(prop.bone), :3, :3]
    held = placed(standard * character.height / HEIGHT, posed[:3, 3]) @ prop.socket
    return character.skeleton.rest[bone] @ inverted(posed) @ held


def _shaded(mesh: SkinnedMesh, normals: bool) -> SkinnedMesh:
    """With the columns that it needs to be joined to another."""
    if normals and mesh.normals is None:
        starts, points = offsets(mesh.sides), mesh.vertices[mesh.corners]
        following = np.arange(1, len(points) + 1)
        following[starts[1:] - 1] = starts[:-1]
        faces, summed = np.add.reduceat(np.cross(points, points[following]), starts[:-1]), 0 * mesh.vertices
        np.add.at(summed, mesh.corners, faces.repeat(mesh.sides, axis=0))
        mesh = replace(mesh, normals=unit(summed)[mesh.corners])
    return mesh if mesh.smooth is not None else replace(mesh, smooth=np.ones(len(mesh.sides), bool))
