"""What an artist marks on a site for one ambient crowd: where people stand, wait and like to go."""

from dataclasses import dataclass

from ...arrays import Floats
from ...errors import InputError
from ...settings import COORDINATE, Number, Points, Polygon, Settings, Text, setting
from ..crowd import HEADCOUNT


@dataclass(frozen=True, kw_only=True, eq=False)
class StandingArea(Settings):
    polygon: Floats = setting(Polygon(), help="Where people stand")
    name: str = setting(Text(), "", help="What messages call it")
    people: int = setting(HEADCOUNT, 10, help="How many stand here")
    talking: float = setting(Number(0, 1), 0.7, help="The share of them who stand in conversation circles")
    level: float | None = setting(COORDINATE, None, help="Its height, where floors overlap")


@dataclass(frozen=True, kw_only=True, eq=False)
class Queue(Settings):
    curve: Floats = setting(Points(fewest=2), help="The line, from its head to its tail")
    name: str = setting(Text(), "", help="What messages call it")
    people: int = setting(HEADCOUNT, 8, help="How many wait here")
    gap: float = setting(Number(0.05, 10, "m"), 0.25, help="The usual space from one body to the next")
    service: float = setting(
        Number(0, 3600, "s"), 8.0, help="About how long the head of the line is served. At 0 nobody moves up"
    )
    level: float | None = setting(COORDINATE, None, help="Its height, where floors overlap")


@dataclass(frozen=True, kw_only=True, eq=False)
class Attractor(Settings):
    polygon: Floats | None = setting(Polygon(), None, help="The place, as an outline")
    paint: Floats | None = setting(
        Points(("x", "y", "weight")), None, help="The place, as dabs with a weight from 0 to 1"
    )
    name: str = setting(Text(), "", help="What messages call it")
    strength: float = setting(Number(-1, 1), 0.5, help="Above zero it draws people; below, they avoid it")
    reach: float = setting(Number(0.1, 200, "m"), 2.0, help="How far from the place its effect fades out")

    def check(self) -> None:
        if (self.polygon is None) == (self.paint is None):
            raise InputError('an attractor has one shape. Give either "polygon" or "paint".')


@dataclass(frozen=True, kw_only=True, eq=False)
class Passage(Settings):
    entry: str = setting(Text(), key="from", label="From", help="The name of the entrance to come in by")
    exit: str = setting(Text(), key="to", label="To", help="The name of the entrance to leave by")
    weight: float = setting(Number(0, 1000), 1.0, help="How many times as busy as it would be otherwise")
