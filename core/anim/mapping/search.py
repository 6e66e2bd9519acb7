"""The search for a body: the surest source that gives a believable one wins."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError, suggest
from ..humanoid import ARM, LEG, PARENTS, SIDES, BoneMap, mapped_above
from ..rotations import cross, placed, unit
from ..skeleton import Skeleton
from ..skin import SkinnedMesh
from .conventions import limbs_by_name
from .figure import Figure
from .structure import limbs_by_structure, with_trunk

NEEDED = tuple(f"{name}.{side}" for name in (*LEG[:3], "upper_arm") for side in SIDES)
UPS = np.array([[0.0, 0, 1], [0, 1, 0], [0, -1, 0]])  # a rest pose may lie down
UPRIGHT = np.cos(np.radians(42))  # between the legs and the back
SNAP = np.cos(np.radians(15))


class FoundBody(NamedTuple):
    """The rig without its control bones, hung together as a body is, upright and facing -Y."""

    skeleton: Skeleton
    mesh: SkinnedMesh
    bones: dict[str, int]
    origin: Ints  # each bone's number in the rig as it came
    upright: Floats  # the matrix that stood it so
    how: str


def find_body(
    skeleton: Skeleton, mesh: SkinnedMesh, listed: Mapping[str, str] = {}, mended: Mapping[str, str] = {}
) -> FoundBody | None:
    """`listed` is what the file says of its bones, and `mended` what the artist does; "" is no bone."""
    number = {name: bone for bone, name in enumerate(skeleton.names)}
    for name in filter(None, mended.values()):
        if name not in number:
            raise InputError(f'there is no bone "{name}". {suggest(name, skeleton.names)}', "bones")
    mends = {part: number.get(name, -1) for part, name in mended.items()}
    declared = {part: number[name] for part, name in listed.items() if name in number}
    figure = Figure(skeleton, mesh, [*declared.values(), *(bone for bone in mends.values() if bone >= 0)])
    faults = []
    for how, limbs in _attempts(figure, declared):
        if mends and not _fault(figure, limbs):
            limbs = _sided(figure, limbs)
        limbs = _mend(limbs, mends)
        faults.append(_fault(figure, limbs))
        if not faults[-1]:
            limbs = limbs if mends else _sided(figure, limbs)
            left, _, up = frame = _frame(figure, limbs)
            trunk = {
                part: bone
                for part, bone in with_trunk(figure, limbs, up, left).items()
                if bone not in limbs.values()
            }
            if "hips" in (bones := _mend(trunk | limbs, mends)):
                return _rebuilt(skeleton, mesh, figure, bones, placed(frame), how)
    if mends:
        raise InputError(
            f"they make no body: {faults[0] or 'it has no hips'}. Pick other bones, or clear them.", "bones"
        )
    return None


def _attempts(figure: Figure, declared: dict[str, int]) -> Iterator[tuple[str, dict[str, int]]]:
    if declared:
        yield "the file's list", declared
    yield "names", limbs_by_name(figure)
    for up in UPS:
        yield "structure", limbs_by_structure(figure, up)


def _mend(bones: BoneMap, mends: BoneMap) -> dict[str, int]:
    others = {part: bone for part, bone in bones.items() if bone not in mends.values()}
    return {part: bone for part, bone in (others | dict(mends)).items() if bone >= 0}


def _middle(figure: Figure, limbs: BoneMap, name: str) -> Floats:
    return figure.heads[[limbs[f"{name}.{side}"] for side in SIDES]].mean(axis=0)


def _fault(figure: Figure, limbs: BoneMap) -> str:
    if missing := [part for part in NEEDED if part not in limbs]:
        return f"it has no {missing[0]}"
    if len(set(limbs.values())) < len(limbs):
        return "one bone is named twice"
    for side in SIDES:
        for limb in (ARM[1:], LEG[:3]):
            chain = [part for name in limb if (part := f"{name}.{side}") in limbs]
            for upper, lower in pairwise(chain):
                apart = np.linalg.norm(figure.heads[limbs[upper]] - figure.heads[limbs[lower]])
                if apart < 0.01 * figure.size or not figure.between(limbs[upper], limbs[lower]):
                    return f"{lower} does not hang from {upper}"
    feet, hips, shoulders = (_middle(figure, limbs, name) for name in ("foot", "thigh", "upper_arm"))
    if unit(hips - feet) @ unit(shoulders - hips) < UPRIGHT:
        return "the arms are not over the legs"
    return ""


def _frame(figure: Figure, limbs: BoneMap) -> Floats:
    """Rows of left, back and up."""

    def snapped(way: Floats) -> Floats:
        return np.round(way) if np.abs(way).max() > SNAP else way

    up = snapped(unit(_middle(figure, limbs, "upper_arm") - _middle(figure, limbs, "foot")))
    left = sum(
        figure.heads[limbs[f"{name}.L"]] - figure.heads[limbs[f"{name}.R"]] for name in ("thigh", "upper_arm")
    )
    left = unit(left - up * (left @ up))
    return np.array([left, cross(up, left), up])


def _sided(figure: Figure, limbs: BoneMap) -> dict[str, int]:
    """Toes point ahead, whatever the names say: a mirrored rig has them the wrong way round."""
    _, back, _ = _frame(figure, limbs)
    feet = (figure.points[figure.skin_below(limbs["foot.L"])] - figure.heads[limbs["foot.L"]]) @ back
    heel_first = feet.max(initial=0) + feet.min(initial=0)
    if abs(heel_first) < 0.01 * figure.size:  # round feet: most rigs face -Y
        heel_first = -back[1] * ("L" not in figure.names[limbs["foot.L"]].upper())
    other = {".L": ".R", ".R": ".L"} if heel_first > 0 else {}
    return {part[:-2] + other.get(part[-2:], part[-2:]): bone for part, bone in limbs.items()}


def _rebuilt(
    skeleton: Skeleton, mesh: SkinnedMesh, figure: Figure, bones: BoneMap, upright: Floats, how: str
) -> FoundBody:
    mapped, parents = set(bones.values()), figure.parents.copy()
    for part, bone in bones.items():
        wanted = bones.get(mapped_above(bones, part), -1)
        if next((above for above in figure.path(bone)[-2::-1] if above in mapped), -1) != wanted:
            parents[bone] = wanted
    figure.parents = parents
    origin = np.array(sorted(np.flatnonzero(figure.kept).tolist(), key=figure.path))
    number = np.full(len(parents) + 1, -1)  # the last is for -1
    number[origin] = np.arange(len(origin))
    own = Skeleton(
        names=tuple(skeleton.names[bone] for bone in origin),
        parents=number[parents[origin]],
        rest=skeleton.rest[origin],
        lengths=skeleton.lengths[origin],
    )
    held_by = np.where(mesh.held_by < 0, -1, number[mesh.held_by].clip(0))
    mesh = replace(mesh, bones=number[mesh.bones], held_by=held_by).transformed(upright)
    renumbered = {part: int(number[bones[part]]) for part in PARENTS if part in bones}
    return FoundBody(own.transformed(upright), mesh, renumbered, origin, upright, how)
