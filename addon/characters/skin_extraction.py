"""Any rig as plain skinning: joints, rest meshes and weights. A rigid part is a joint of its own."""

from dataclasses import replace

import bpy
import numpy as np

from ...core.anim.clips.mannequin import mannequin
from ...core.anim.rotations import moved, rigid, scaling
from ...core.anim.skeleton import Skeleton
from ...core.anim.skin import SkinnedMesh, join, strongest
from ...core.arrays import Floats
from ...core.errors import InputError
from ..bake.meshes import read_mesh, vertices_of
from ..blender.names import PART_BYTES, cut
from .meshes import group_weights, weights_near
from .parts import Parts, cage_of, carrier, copy_parts, deformer
from .scratch_scene import ScratchScene
from .source_clips import Player
from .sources import Opened

Joint = tuple[bpy.types.Object, str]  # an armature and a bone, or an object and ""
MOVING_MODIFIERS = {"ARMATURE", "CLOTH", "SOFT_BODY", "PARTICLE_SYSTEM", "CORRECTIVE_SMOOTH"}


class ExtractedSkin:
    def __init__(self, shop: ScratchScene, opened: Opened, parts: Parts) -> None:
        self.shop, self._to_metres = shop, scaling(opened.metres)
        copies = copy_parts(shop, [*filter(None, [parts.rig]), *parts.shapes])
        player = Player(shop, copies)
        self._names = {copy: shop.own_name(original) for original, copy in copies.items()}
        self._joints: dict[Joint, int] = {}
        self._parents: list[int] = []
        self._rest: list[Floats] = []
        shapes = [copies[shape] for shape in parts.shapes]
        self._rigs = {copy: deformer(copy) for copy in copies.values()}
        for copy in copies.values():
            _unskin(copy)
        self._depsgraph = shop.depsgraph
        self.materials: list[bpy.types.Material | None] = []
        pieces = {shape: piece for shape in shapes if (piece := self._piece(shape))}
        self.parts = [
            (self._names[shape], len(piece.sides)) for shape, piece in pieces.items()
        ]  # name, faces
        if shapes and not pieces:
            raise InputError("its meshes have no faces. Pick a character that can be rendered.")
        for shape in shapes:
            shape.modifiers.clear()  # from here on only the joints are evaluated
        for bone in [] if shapes else copies[parts.rig].data.bones:
            self._joint(copies[parts.rig], bone.name)
        if not self._joints:
            raise InputError("its armature has no bones. Pick a rigged character.")
        for (obj, _), rest in zip(self._joints, self._rest, strict=True):
            if not np.isfinite(rest).all() or not np.linalg.det(rest):
                raise InputError(
                    f'"{self._names[obj]}" is scaled to nothing. Check its scale, or leave it out.'
                )
        bound = np.array(self._rest)
        lengths = np.array([obj.data.bones[bone].length if bone else 0 for obj, bone in self._joints])
        self.skeleton = Skeleton(
            names=tuple(self._joint_names()),
            parents=np.array(self._parents),
            rest=rigid(bound),
            lengths=lengths * np.linalg.norm(bound[:, :3, 1], axis=1),
        )
        self.mesh = self._with_props(join(list(pieces.values()))) if pieces else mannequin(self.skeleton)
        self._unrest = np.linalg.inv(bound)
        self._rows = self._rows_by_object()
        self.takes = player.takes(opened, self._skins)

    def part_name(self, joint: int) -> str:
        return self._names[list(self._joints)[joint][0]]

    def leave(self) -> None:
        """Take the copies off the scene, so that the next character's clips do not evaluate them too."""
        for copy in self._names:
            self.shop.scene.collection.objects.unlink(copy)

    def _piece(self, shape: bpy.types.Object) -> SkinnedMesh | None:
        evaluated = shape.evaluated_get(self._depsgraph)
        mesh = evaluated.to_mesh(preserve_all_data_layers=True, depsgraph=self._depsgraph)
        if mesh is None or not mesh.polygons:
            return None
        rig = self._rigs[shape]
        bones = {bone.name for bone in rig.data.bones if bone.use_deform} if rig else set()
        rows = group_weights(mesh) if bones else np.empty((0, 3))
        deforming = [group.index for group in shape.vertex_groups if group.name in bones]
        groups, weights = strongest(len(mesh.vertices), rows[np.isin(rows[:, 1], deforming)])
        joints = np.zeros_like(groups)
        for group in np.unique(groups[weights > 0]):
            joints[groups == group] = self._joint(rig, shape.vertex_groups[group].name)
        if (
            not weights.any()
            and (cage := cage_of(shape))
            and self._rigs[cage]
            and (inner := self._piece(cage))
        ):
            joints, weights = weights_near(inner, moved(self._now(shape, ""), vertices_of(mesh)))
        if (loose := weights[:, 0] == 0).any():
            joints[loose], weights[loose, 0] = self._joint(shape, ""), 1
        placement = self._rest[self._joint(shape, "")] if loose.all() else self._now(shape, "")
        slots = [slot.material and slot.material.original for slot in evaluated.material_slots] or [None]
        self.materials += [material for material in dict.fromkeys(slots) if material not in self.materials]
        piece = read_mesh(mesh, joints, weights).transformed(placement)
        return replace(
            piece, material=np.take([*map(self.materials.index, slots)], piece.material, mode="clip")
        )

    def _with_props(self, mesh: SkinnedMesh) -> SkinnedMesh:
        """Mark the rigid parts of a body that is mostly skinned."""
        leaders = mesh.bones[:, 0]
        is_bone = np.array([bool(bone) for _, bone in self._joints])
        skinning = is_bone & np.isin(np.arange(len(is_bone)), leaders)
        sizes = np.zeros(len(is_bone))  # so that many small fingers do not outweigh a few limbs
        for joint in np.unique(leaders):
            sizes[joint] = np.linalg.norm(np.ptp(mesh.vertices[leaders == joint], axis=0))
        if sizes[is_bone].sum() <= sizes[~is_bone].sum():
            return mesh
        holder = np.arange(len(is_bone))
        for joint, parent in enumerate(self._parents):
            if parent >= 0 and not skinning[joint]:
                holder[joint] = holder[parent]
        return replace(mesh, held_by=np.where(is_bone, -1, holder)[leaders])

    def _joint(self, obj: bpy.types.Object, bone_name: str) -> int:
        """Its index. It is added, after those that it hangs from, when it is first asked for."""
        if (obj, bone_name) in self._joints:
            return self._joints[obj, bone_name]
        bone = obj.data.bones[bone_name] if bone_name else None
        above = (obj, bone.parent.name) if bone and bone.parent else self._holder(obj)
        parent = self._joint(*above) if above else -1
        rest = self._now(obj, "") @ (np.array(bone.matrix_local) if bone else np.eye(4))
        if above and not bone:
            # A part is seen wherever the present pose has carried it.
            rest = self._rest[parent] @ np.linalg.pinv(self._now(*above)) @ rest
        self._joints[obj, bone_name] = len(self._rest)
        self._parents.append(parent)
        self._rest.append(rest)
        return len(self._rest) - 1

    def _holder(self, obj: bpy.types.Object) -> Joint | None:
        """The nearest bone or visible part that carries an object."""
        seen = [obj]
        while (above := carrier(seen[-1])[0]) is not None and above not in seen:
            bone = carrier(seen[-1])[1]
            if above.type == "ARMATURE" and bone in above.data.bones:
                return above, bone
            if above.type == "MESH" and above == seen[-1].parent:
                return above, ""
            seen.append(above)
        return None

    def _now(self, obj: bpy.types.Object, bone: str) -> Floats:
        evaluated = obj.evaluated_get(self._depsgraph)
        matrix = (
            evaluated.matrix_world @ evaluated.pose.bones[bone].matrix if bone else evaluated.matrix_world
        )
        return self._to_metres @ np.array(matrix)

    def _joint_names(self) -> list[str]:
        names: list[str] = []
        for obj, bone in self._joints:
            name = cut(bone or f"part {self._names[obj]}", PART_BYTES - 7)
            names.append(
                bone if bone and bone not in names else name if name not in names else f"{name}.{len(names)}"
            )
        return names

    def _rows_by_object(self) -> list[tuple[bpy.types.Object, list[int], list[int]]]:
        """For each object its joints, and their bones' places in its pose; -1 for the object itself."""
        rows: dict[bpy.types.Object, tuple[list[int], list[int]]] = {}
        for (obj, bone), joint in self._joints.items():
            joints, bones = rows.setdefault(obj, ([], []))
            joints.append(joint)
            bones.append(obj.evaluated_get(self._depsgraph).pose.bones.find(bone) if bone else -1)
        return [(obj, joints, bones) for obj, (joints, bones) in rows.items()]

    def _skins(self, depsgraph: bpy.types.Depsgraph) -> Floats:
        poses = np.empty_like(self._unrest)
        for obj, joints, bones in self._rows:
            evaluated = obj.evaluated_get(depsgraph)
            matrices = np.empty((len(evaluated.pose.bones) + 1 if evaluated.pose else 1, 4, 4), np.float32)
            if evaluated.pose:
                evaluated.pose.bones.foreach_get("matrix", matrices[:-1].reshape(-1))
            matrices[-1] = np.eye(4)
            poses[joints] = np.array(evaluated.matrix_world) @ matrices[bones].swapaxes(1, 2)
        if not np.isfinite(poses).all():
            raise InputError("its animation holds values that are not numbers. Export or key it again.")
        return self._to_metres @ poses @ self._unrest


def _unskin(shape: bpy.types.Object) -> None:
    """Leave the modifiers that shape it, such as Mirror and Subdivision, and drop those that move it."""
    if shape.parent_type == "ARMATURE":
        shape.parent_type = "OBJECT"
    for modifier in list(shape.modifiers):
        if modifier.type in MOVING_MODIFIERS:
            shape.modifiers.remove(modifier)
