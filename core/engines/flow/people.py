"""The people of a flow, as one array for each thing known about them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...agents.groups import LARGEST, target_shares
from ...agents.recorder import TOLERANCE
from ...arrays import Bools, Floats, Ints, Vectors
from .settings import FlowCrowd

TURN = 40.0  # seconds
HUMAN_RADII = (0.15, 0.3)


def _from(value: complex) -> Any:
    """A column that begins with one value for everyone."""
    return value


@dataclass(kw_only=True, eq=False)
class People:
    number: Ints  # in the whole run
    party: Ints  # the number of the first of their companions, or their own
    stream: Ints
    route: Ints
    radius: Floats
    side: Floats  # that they keep to: 1 for the right, -1 for the left
    vigour: Floats  # 0 to 1: where in their stream's range their pace lies
    pace: Floats  # the speed that they like
    ease: Floats  # 0 to 1: how wide they take a corner. Those who cut it finest walk on escalators
    sets_off: Floats  # the time before which they stand
    place: Vectors = _from(0j)
    z: Floats | None = None
    home: Ints = _from(0)  # their cell
    heading: Vectors = _from(0j)  # a unit vector
    velocity: Vectors = _from(0j)
    wish: Vectors = _from(0j)  # the velocity that they last chose
    halted: Bools = _from(False)  # they stand for a reason of their own
    facing: Floats = _from(-1.0)  # as in `Tracks`
    stalled: Floats = _from(0.0)  # seconds for which they have hardly moved against their will
    mingling: Floats = _from(0.0)  # 0 to 1: the share of those around who go another way
    wary: Floats = _from(0.0)  # 0 to 1: how near they are to a deadlock
    blocked: Floats = _from(0.0)  # seconds stalled lately, with nobody to wait for
    insists: Floats = _from(0.0)  # seconds for which they still go first, after being wedged
    dodged: Floats = _from(-np.inf)  # when they last had to dodge
    spot: Vectors = _from(complex(np.nan))  # where in a goal they mean to stand; NaN until they get there

    def __post_init__(self) -> None:
        for name, values in vars(self).items():
            if np.isscalar(values):
                setattr(self, name, np.full(len(self), values))

    def __len__(self) -> int:
        return len(self.number)

    def select(self, chosen: Ints | Bools) -> "People":
        return People(**{name: values[chosen] for name, values in vars(self).items() if values is not None})

    @classmethod
    def join(cls, parts: Sequence["People"]) -> "People":
        names = [name for name, values in vars(parts[0]).items() if values is not None]
        return cls(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})


class Streams:
    """The settings that the steps look up for each person, as arrays with one value for each stream."""

    def __init__(self, crowds: Sequence[FlowCrowd]) -> None:
        self.crowds = crowds
        # Thinning shifts a track a little, so bodies are that much larger while they are simulated.
        self.radius = np.array([crowd.radius + TOLERANCE for crowd in crowds])
        self.bulk = np.array([crowd.bulk for crowd in crowds])
        self.density_exponent = np.array([crowd.density_exponent for crowd in crowds])
        self.intimidation = np.array([crowd.intimidation for crowd in crowds])
        self.look_ahead = np.array([crowd.look_ahead for crowd in crowds])
        self.turn_rate = np.radians([crowd.turn_rate for crowd in crowds])
        self.crowding = np.array([crowd.crowding for crowd in crowds]).T
        self.slopes = np.tan(np.radians([crowd.slopes for crowd in crowds])).T
        self.climbing_pace = np.array([crowd.climbing_pace for crowd in crowds])
        self.side = np.array([{"right": 1.0, "left": -1.0, "none": 0.0}[crowd.keep] for crowd in crowds])
        self.shares = [target_shares(crowd.groups, (1, LARGEST)) for crowd in crowds]
        self.has_groups = any(shares[0] < 1 for shares in self.shares)
        self.stays = np.array([crowd.arrival == "stay" for crowd in crowds])
        self.separation = all(crowd.separation for crowd in crowds)
        # Distances that were measured on people grow and shrink for giants and mice.
        typical = float(np.average(self.radius, weights=[crowd.people + 1 for crowd in crowds])) - TOLERANCE
        self.scale = typical / float(np.clip(typical, *HUMAN_RADII))

        ways = [_way_of(crowd) for crowd in crowds]
        leaders = list(dict.fromkeys(ways))
        self.route = np.array([leaders.index(way) for way in ways])  # streams that choose alike share one
        self.leaders = [ways.index(way) for way in leaders]  # the first stream of each route

    def __len__(self) -> int:
        return len(self.crowds)

    def precedence(self, time: float) -> Ints:
        """Which route goes first in a deadlock: the more intimidating, and among equals each in its turn."""
        count = len(self.leaders)
        turn = (np.arange(count) + int(time / TURN)) % count
        return np.lexsort((turn, self.intimidation[self.leaders])).argsort()


def _way_of(crowd: FlowCrowd) -> str:
    """Everything that decides a stream's potential."""
    irrelevant = (
        "name",
        "seed",
        "people",
        "from",
        "placed",
        "placed_levels",
        "groups",
        "rate",
        "start",
        "delay",
        "turn_rate",
        "cell",
        "replan",
    )
    return repr({key: value for key, value in crowd.to_json().items() if key not in irrelevant})
