"""Directing from a script. People are named by their ids: see `api.tracks(crowd).ids`.

An edit returns a line that says what it did. One that is refused raises `InputError` and changes nothing.
"""

from collections.abc import Iterable

import bpy
from bpy.types import Object

from ...core.work import finish
from ..scene.crowds import check_usable
from ..scene.stage import Stage
from . import checking, editing
from .checking import Fault
from .following import following
from .lists import add
from .people import picked_in

__all__ = [
    "add",
    "check",
    "lock",
    "move",
    "promote",
    "recast",
    "remove",
    "replan",
    "reroll",
    "send",
    "shift",
    "take_over",
    "top_up",
    "update",
]

Ids = int | Iterable[int]


def lock(crowd: Object, ids: Ids, *, locked: bool = True) -> str:
    """Keep these people exactly as they are through every Generate."""
    return finish(editing.locking(_stage(crowd), crowd, _listed(ids), locked=locked))


def remove(crowd: Object, ids: Ids) -> str:
    return finish(editing.removing(_stage(crowd), crowd, _listed(ids)))


def reroll(crowd: Object, ids: Ids) -> str:
    """Put other people, on other paths, in their place."""
    return finish(editing.rerolling(_stage(crowd), crowd, _listed(ids)))


def shift(crowd: Object, ids: Ids, frames: float, *, make_way: bool = True) -> str:
    """Make them later by so many frames, or earlier."""
    return finish(editing.shifting(_stage(crowd), crowd, _listed(ids), frames, make_way=make_way))


def move(crowd: Object, ids: Ids, offset: tuple[float, float]) -> str:
    """Carry their paths by (x, y) metres. Those in the way are planned again."""
    return finish(editing.moving(_stage(crowd), crowd, _listed(ids), offset))


def recast(crowd: Object, ids: Ids, character: str = "") -> str:
    """Give them one of the crowd's characters, by its name. With none, it is drawn by weight again."""
    return finish(editing.recasting(_stage(crowd), crowd, _listed(ids), character))


def promote(crowd: Object, ids: Ids, *, rig: bool = True) -> str:
    """Give each an armature of their own, in a crowd of instances."""
    return finish(editing.promoting(_stage(crowd), crowd, _listed(ids), rig=rig))


def take_over(crowd: Object, ids: Ids) -> str:
    """Make each a rig that is yours to animate. No bake touches it, and everyone avoids its old path."""
    return finish(editing.taking_over(_stage(crowd), crowd, _listed(ids)))


def send(
    crowd: Object,
    curve: Object,
    frame: float,
    *,
    person: int | None = None,
    speed: float | None = None,
    make_way: bool = True,
) -> int:
    """Have `person`, or someone new, set out along a curve at `frame`. Returns their id."""
    finish(editing.sending(_stage(crowd), crowd, curve, frame, person=person, speed=speed, make_way=make_way))
    return picked_in(crowd)[0]


def top_up(crowd: Object) -> str:
    """Add people up to the headcount, and move nobody."""
    return finish(editing.topping_up(_stage(crowd), crowd))


def update(crowd: Object) -> str:
    """Bring the crowd up to date with its set-up, changing only those whom the changes touch."""
    return finish(following(_stage(crowd), crowd))


def check(scene: bpy.types.Scene | None = None) -> list[Fault]:
    """Who hits what: a `frame`, a `crowd`'s name, a `person` and `what`, in order of frame."""
    return finish(checking.checking(Stage.of(scene)))


def replan(scene: bpy.types.Scene | None = None) -> str:
    """Give new paths to those whom `check` lists, and to nobody else."""
    return finish(checking.repairing(Stage.of(scene)))


def _stage(crowd: Object) -> Stage:
    check_usable(crowd)
    return Stage.holding(crowd)


def _listed(ids: Ids) -> list[int]:
    return list(ids) if isinstance(ids, Iterable) else [ids]
