"""What any crowd can be told, whatever its engine: who is in it, and what they do on cue.

These are settings alone. `editing/mix.py` and `editing/cues.py` apply them to finished tracks.
"""

from dataclasses import dataclass

from .. import limits
from ..errors import InputError
from ..settings import COORDINATE, Choice, ListOf, Number, Settings, Text, setting

SHARE = Number(0, 1)
POINT = ListOf(COORDINATE, 2, 2)
LOOK, FLEE, WAVE = "look", "flee", "wave"
SPREADS = {
    "auto": "A wave goes clockwise round a bowl. All else spreads outward",
    "outward": "In all directions from the point",
    "clockwise": "Round the middle of the crowd, seen from above",
    "anticlockwise": "The other way round",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Cue(Settings):
    time: float = setting(Number(-limits.DURATION, limits.DURATION, "s"), help="When it is given")
    action: str = setting(
        Text(), help='An action such as "clap", "cheer" or "wave", or else "look" or "flee"'
    )
    duration: float | None = setting(
        Number(0.1, limits.DURATION, "s"),
        None,
        help="About how long each person keeps it up. If left out, as long as suits the action",
    )
    origin: tuple[float, float] | None = setting(
        POINT, None, key="from", label="From", help="Where it spreads from, and what people flee"
    )
    speed: float | None = setting(
        Number(0.1, 1000, "m/s"), None, help="How fast it spreads. If left out, at once, and a wave at 12 m/s"
    )
    target: tuple[float, float] | None = setting(
        POINT, None, key="at", label="Look At", help="What people look at meanwhile"
    )
    share: float = setting(SHARE, 1.0, help="The share of the people who join in")
    reach: float | None = setting(
        Number(0.1, limits.COORDINATE, "m"), None, help="How far it spreads", advanced=True
    )
    delay: float = setting(
        Number(0, 60, "s"),
        0.35,
        help="How long people usually take to react. Each has their own",
        advanced=True,
    )
    vigour: float = setting(
        Number(0.1, 2), 1.0, help="How keenly people usually do it. Each has their own", advanced=True
    )
    spread: str = setting(Choice(SPREADS), "auto", help="Which way it travels", advanced=True)

    def check(self) -> None:
        object.__setattr__(self, "action", self.action.strip())
        if self.name == LOOK and self.target is None and self.origin is None:
            raise InputError('there is nothing to look at. Give "at".')
        if self.name == FLEE and self.origin is None:
            raise InputError('there is nothing to flee from. Give "from".')
        if self.origin is None and self.name != WAVE and (self.speed or self.reach):
            raise InputError('it has no point to spread from. Give "from".')

    @property
    def name(self) -> str:
        return self.action.lower()


@dataclass(frozen=True, kw_only=True, eq=False)
class Mix(Settings):
    children: float = setting(SHARE, 0.0, help="The share of children. They go with adults, so need groups")
    elderly: float = setting(SHARE, 0.0, help="The share of old people. They are among the slowest")
    bags: float = setting(SHARE, 0.0, help="The share who carry a bag")
    backpacks: float = setting(SHARE, 0.0, help="The share who wear a backpack")
    phones: float = setting(SHARE, 0.0, help="The share who hold a phone")
    umbrellas: float = setting(SHARE, 0.0, help="The share who hold an umbrella")
    flags: float = setting(SHARE, 0.0, help="The share who hold a flag")

    @property
    def props(self) -> dict[str, float]:
        return {name: getattr(self, f"{name}s") for name in ("bag", "backpack", "phone", "umbrella", "flag")}

    def check(self) -> None:
        if self.children + self.elderly > 1 + 1e-6:
            raise InputError("the shares of children and old people add up to more than 1. Lower one.")
        if sum(self.props.values()) > 1 + 1e-6:
            raise InputError(
                "the shares of props add up to more than 1, and each person has one. Lower some."
            )
