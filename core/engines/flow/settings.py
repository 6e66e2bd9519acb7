"""The settings of a flow crowd: one stream of people with common goals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import limits
from ...agents.groups import Frequencies
from ...arrays import Floats
from ...errors import InputError
from ...geometry.proximity import points_within
from ...nav.paint import Patch
from ...settings import (
    COORDINATE,
    Choice,
    Flag,
    ListOf,
    Number,
    Points,
    Polygon,
    Range,
    Record,
    Settings,
    Text,
    setting,
)
from ...tracks import Tracks
from ..crowd import HEADCOUNT, KEEP, Crowd, Kept

WEIGHT = Number(0, 1000)
OPENINGS = {
    "empty": "The first person appears as the shot opens",
    "full": "The stream is already running, all the way to its goal",
}
ARRIVALS = {
    "leave": "People vanish as they reach a goal",
    "stay": "People find a place in the goal and stand",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Start(Settings):
    polygon: Floats = setting(Polygon(), help="Where people start")
    name: str = setting(Text(), "", help="What messages call it")
    weight: float = setting(WEIGHT, 1.0, help="How crowded it is, against the stream's other start regions")
    level: float | None = setting(COORDINATE, None, help="Its height, to choose between floors that overlap")


@dataclass(frozen=True, kw_only=True, eq=False)
class Goal(Settings):
    polygon: Floats = setting(Polygon(), help="Where people are going")
    name: str = setting(Text(), "", help="What messages call it")
    path: Floats | None = setting(
        Points(("time", "x", "y")), None, help="For a goal that moves: how far it is shifted at each time"
    )
    level: float | None = setting(COORDINATE, None, help="Its height, to choose between floors that overlap")

    def check(self) -> None:
        if self.path is not None and (np.diff(self.path[:, 0]) <= 0).any():
            raise InputError("the times do not rise. Give each time once, in order.", "path")


class Regions(ListOf):
    """A list of regions. A lone one may stand without the list."""

    def read(self, value: Any) -> tuple[Any, ...]:
        return super().read([value] if _is_lone(value) else value)

    def write(self, value: Any) -> list[Any]:
        written = super().write(value)
        return written[0] if len(written) == 1 and isinstance(written[0], list) else written


def _is_lone(value: Any) -> bool:
    def first(rows: Any) -> Any:
        return rows[0] if isinstance(rows, list | tuple | np.ndarray) and len(rows) else None

    return isinstance(value, Mapping | Settings) or np.isscalar(first(first(value)))


@dataclass(frozen=True, kw_only=True, eq=False)
class FlowCrowd(Crowd):
    engine = "flow"

    radius: float = setting(
        Number(0.02, 10, "m"),
        0.2,
        help="Half the width of a body in a crush. Where there is room, people keep farther apart",
    )
    people: int = setting(HEADCOUNT, 100, help="How many come from the start regions")
    starts: tuple[Start, ...] = setting(
        Regions(Record(Start, "polygon"), 0, 1000), (), key="from", help="The regions in which people start"
    )
    goals: tuple[Goal, ...] = setting(
        Regions(Record(Goal, "polygon"), 1, 1000),
        key="to",
        help="The regions they head for; each person takes the one that costs least to reach",
    )
    placed: Floats | None = setting(Points(), None, help="Further people, each at a point of your choice")
    placed_levels: tuple[float, ...] = setting(
        ListOf(COORDINATE, 0, limits.PEOPLE),
        (),
        help="The height of each of those, to choose between floors that overlap",
    )
    groups: str | tuple[float, ...] = setting(
        Frequencies(), "none", help="How common groups of one to five are"
    )
    keep: str = setting(KEEP, "right", help="The side that people favour when they meet")
    rate: float = setting(
        Number(0, 10_000, "/s"),
        0.0,
        help="People who appear each second; with 0, all are there from the start",
    )
    start: str = setting(Choice(OPENINGS), "empty", help="How a stream with a rate opens the shot")
    delay: tuple[float, float] = setting(
        Range(Number(0, 86_400, "s")),
        (0.0, 0.0),
        help="Shortest and longest wait before setting off; with a rate, people come after the shortest",
    )
    arrival: str = setting(Choice(ARRIVALS), "leave", help="What people do at the goal")
    discomfort: tuple[Patch, ...] = setting(
        ListOf(Record(Patch, "polygon")), (), help="Ground that this stream would rather keep off"
    )

    length_weight: float = setting(WEIGHT, 1.0, label="Distance", help="How much people mind a metre's walk")
    time_weight: float = setting(WEIGHT, 1.0, label="Time", help="How much people mind losing a second")
    discomfort_weight: float = setting(
        WEIGHT, 1.0, label="Discomfort", help="How much people mind a second of discomfort"
    )

    intimidation: float = setting(
        Number(0.01, 100), 1.0, advanced=True, help="Streams with a lower number make way for this one"
    )
    foresight: float = setting(
        Number(0, 100),
        0.5,
        advanced=True,
        help="Discomfort for each person to the square metre who is about to be somewhere; 0 is off",
    )
    look_ahead: float = setting(
        Number(0, 10, "s"), 2.0, advanced=True, help="How far ahead others see these people coming"
    )
    bulk: float = setting(
        Number(0.1, 10), 1.0, advanced=True, help="How many people each one counts for in the density"
    )
    density_exponent: float = setting(
        Number(0.1, 8),
        1.0,
        label="Splat Exponent",
        advanced=True,
        help="Higher keeps more of a person's density in their own cell",
    )
    crowding: tuple[float, float] = setting(
        Range(Number(0.8, 20, "/m²")),
        (1.5, 6.0),
        advanced=True,
        help="Densities at which people begin to go with the crowd, and at which they have no choice",
    )
    slopes: tuple[float, float] = setting(
        Range(Number(-80, 80, "°")),
        (0.0, 35.0),
        advanced=True,
        help="The climb at which people begin to slow down, and that at which they are slowest",
    )
    climbing_pace: float = setting(
        Number(0.05, 1),
        0.4,
        advanced=True,
        help="The share of their speed that people keep on the steepest climb",
    )
    turn_rate: float = setting(
        Number(20, 2000, "°/s"), 240.0, advanced=True, help="The fastest that people turn"
    )
    separation: bool = setting(
        Flag(), True, advanced=True, help="Keep bodies apart. Off in any stream, all walk through one another"
    )
    cell: float = setting(
        Number(0, 100, "m"),
        0.0,
        label="Cell Size",
        advanced=True,
        help="The side of a grid cell; 0 chooses one. All streams share the finest",
    )
    replan: float = setting(
        Number(0.05, 60, "s"),
        1.0,
        label="Replan Every",
        advanced=True,
        help="Time between choices of route, doubled on cells over 0.75 m. All streams share the shortest",
    )

    def check(self) -> None:
        if self.people and not any(start.weight for start in self.starts):
            raise InputError(
                'people have nowhere to start. Give "from" a region whose weight is above 0, '
                'or set "people" to 0 and use "placed".'
            )
        if self.placed_levels and len(self.placed_levels) != self.headcount - self.people:
            raise InputError(
                'there is not one for each point of "placed". Give as many, or none.', "placed_levels"
            )
        if not (self.length_weight or self.time_weight or self.discomfort_weight):
            raise InputError("distance, time and discomfort all have a weight of 0. Raise at least one.")

    @property
    def headcount(self) -> int:
        return self.people + (0 if self.placed is None else len(self.placed))

    def remainder(self, kept: Kept) -> tuple[Crowd | None, Tracks]:
        if self.placed is None:
            return super().remainder(kept)
        firsts = kept.tracks.position[kept.tracks.starts[:-1]]
        levels = np.array(self.placed_levels) if self.placed_levels else None
        used = points_within(firsts[:, :2], self.placed, self.radius, firsts[:, 2], levels)[0]
        free = np.delete(self.placed, used, axis=0)
        lacking = max(self.headcount - kept.heads - len(free), 0)
        if not lacking and not len(free):
            return None, Tracks.empty()
        left = () if levels is None else np.delete(levels, used).tolist()
        return replace(
            self, people=lacking, placed=free if len(free) else None, placed_levels=left
        ), Tracks.empty()

    def title(self, index: int) -> str:
        """What messages call the stream, which is the scene's `index`th flow crowd."""
        return f'"{self.name}"' if self.name else f"flow crowd {index + 1}"


def region_title(regions: tuple[Start, ...] | tuple[Goal, ...], index: int, key: str) -> str:
    place = key if len(regions) == 1 else f"{key}[{index}]"
    return f'"{regions[index].name or place}"'
