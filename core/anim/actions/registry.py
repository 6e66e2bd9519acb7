"""The built-in actions. Tracks name one by its position, so only ever append."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from ...errors import InputError
from ..people.frame import Frame
from ..people.props import LEFT_ARM, PROPS, RIGHT_ARM, prop_number
from ..skeleton import Clip
from . import cheering, gestures, resting
from .holding import hold
from .performance import STANDS_AT, Staging
from .resting import SIT_SECONDS
from .steps import march_clip

__all__ = ["ACTIONS", "SIT_SECONDS", "STANDS_AT", "Action", "action_clip", "action_number", "hold_clip"]

HEAD = ("neck", "head")
UPPER_BODY = (*HEAD, *LEFT_ARM, *RIGHT_ARM)


class Action(NamedTuple):
    name: str
    build: Callable[[Staging], Clip]
    variants: int = 1  # from calm to vigorous
    bones: tuple[str, ...] = ()  # those that it takes over from a walk; none if it needs the legs
    loops: bool = True  # if not, its poses include both ends, and it begins and ends at ease
    prop: str = ""  # in the hand meanwhile


ACTIONS = (
    Action("none", resting.idle),
    Action("idle", resting.idle, 4),
    Action("talk", gestures.talk, 3, (*HEAD, *RIGHT_ARM)),
    Action("listen", gestures.listen, 3, HEAD),
    Action("phone", gestures.phone, 2, (*HEAD, *RIGHT_ARM), prop="phone"),
    Action("text", gestures.text, 2, (*HEAD, *RIGHT_ARM), prop="phone"),
    Action("photo", gestures.photo, 2, UPPER_BODY, prop="phone"),
    Action("point", gestures.point, 2, UPPER_BODY),
    Action("greet", gestures.greet, 2, (*HEAD, *RIGHT_ARM)),
    Action("clap", cheering.clap, 3, UPPER_BODY),
    Action("cheer", cheering.cheer, 3, UPPER_BODY),
    Action("dance", cheering.dance, 3, UPPER_BODY),
    Action("wave", cheering.wave, 2, UPPER_BODY, loops=False),
    Action("sit", resting.sit, 4),
    Action("sit_down", resting.sit_down, loops=False),
    Action("stand_up", resting.stand_up, loops=False),
    Action("march", lambda take: resting.sit(take) if take.seat else march_clip(take.frame)),
)


def action_number(name: str) -> int:
    names = [action.name for action in ACTIONS]
    if name not in names:
        raise InputError(f'There is no action called "{name}". Use one of: {", ".join(names[1:])}.')
    return names.index(name)


@lru_cache(maxsize=256)
def action_clip(frame: Frame, name: str, variant: int = 0, seat: float = 0.0) -> Clip:
    """The whole body, standing or on a seat that is `seat` metres high. Variants wrap around.

    With a seat, the origin is on the floor under its middle, and whoever gets up stands STANDS_AT ahead.
    """
    action = ACTIONS[action_number(name)]
    return action.build(Staging(frame, variant % action.variants, seat))


@lru_cache(maxsize=64)
def hold_clip(frame: Frame, prop: str, seat: float = 0.0) -> Clip:
    """Someone who holds one of PROPS. Its `bones` are those to layer over whatever else they do."""
    return hold(Staging(frame, 0, seat), PROPS[prop_number(prop)].name)
