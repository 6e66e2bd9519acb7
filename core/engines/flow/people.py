"""The people of a flow, as one array for each thing known about them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ...agents.recorder import TOLERANCE
from ...arrays import Bools, Floats, Ints, Vectors
from .settings import FlowCrowd

TURN = 40.0  # seconds
HUMAN_RADII = (0.15, 0.3)


@dataclass(kw_only=True, eq=False)
class People:
    number: Ints  # in the whole run
    stream: Ints
    route: Ints
    radius: Floats
    pace: Floats  # the speed that they like
    sets_off: Floats  # the time before which they stand
    place: Vectors
    home: Ints  # their cell
    heading: Vectors  # a unit vector
    velocity: Vectors
    facing: Floats  # as in `Tracks`
    stalled: Floats  # seconds for which they have hardly moved against their will
    wary: Floats  # 0 to 1: how near they are to a deadlock
    blocked: Floats  # and lately, with nobody to wait for
    insists: Floats  # seconds for which they still go first, after being wedged
    dodged: Floats  # when they last had to dodge
    spot: Vectors  # where in a goal they mean to stand; NaN until they get there

    def __len__(self) -> int:
        return len(self.number)

    def select(self, chosen: Ints | Bools) -> "People":
        return People(**{item.name: getattr(self, item.name)[chosen] for item in fields(self)})

    @classmethod
    def join(cls, parts: Sequence["People"]) -> "People":
        return cls(
            **{
                item.name: np.concatenate([getattr(part, item.name) for part in parts])
                for item in fields(cls)
            }
        )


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
    irrelevant = ("name", "seed", "people", "from", "placed", "rate", "delay", "turn_rate", "cell", "replan")
    return repr({key: value for key, value in crowd.to_json().items() if key not in irrelevant})
