"""The kinds of bake. Blender stores the choice by position, so only ever append."""

from collections.abc import Callable
from typing import NamedTuple

from ...core.work import Work
from .empties import bake_empties
from .inputs import BakeInputs
from .instances import bake_instances
from .rigs import bake_rigs


class BakeKind(NamedTuple):
    write: Callable[[BakeInputs], Work[None]]
    help: str
    bodies: bool = True  # whether it shows the characters, so that single people may be given rigs


BAKES = {
    "instances": BakeKind(
        bake_instances, "Shared posed meshes on one object: the lightest, for any number of people"
    ),
    "empties": BakeKind(
        bake_empties,
        "A keyframed empty for each person, which can carry an object or a collection",
        bodies=False,
    ),
    "rigs": BakeKind(bake_rigs, "A real armature for each person, or for those nearest the camera"),
}
