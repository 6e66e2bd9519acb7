"""The settings of an audience."""

from dataclasses import dataclass
from typing import Any

from ...agents.groups import Frequencies
from ...arrays import Floats
from ...errors import InputError
from ...nav.paint import Patch
from ...settings import COORDINATE, ListOf, Number, Polygon, Record, Settings, Text, setting
from ...tracks import Tracks
from ..crowd import HEADCOUNT, Crowd, Kept

COMPANY = (18.0, 42.0, 18.0, 16.0, 6.0)  # fewer go to a show alone than walk alone


class PolygonOrSite(Polygon):
    def read(self, value: Any) -> Any:
        return "site" if isinstance(value, str) and value.lower() == "site" else super().read(value)

    def write(self, value: Any) -> Any:
        return value if isinstance(value, str) else super().write(value)


@dataclass(frozen=True, kw_only=True, eq=False)
class Section(Settings):
    polygon: Floats = setting(Polygon(), help="Where it lies, seen from above")
    color: tuple[float, float, float] = setting(
        ListOf(Number(0, 1), 3, 3), (0.6, 0.02, 0.02), help="What its people wear: linear red, green and blue"
    )
    name: str = setting(Text(), "", help="What messages call it")
    share: float = setting(Number(0, 1), 0.8, help="The share of its people who wear the colour")


@dataclass(frozen=True, kw_only=True, eq=False)
class AudienceCrowd(Crowd):
    engine = "audience"
    is_planned = stays = True

    fill: float = setting(Number(0, 1), 0.8, help="The share of the site's seats that are taken")
    area: Floats | str | None = setting(
        PolygonOrSite(), None, help='Where people stand, or "site" for anywhere. Without it they sit'
    )
    people: int | None = setting(
        HEADCOUNT, None, help='How many stand in the area, or sit in place of "fill"'
    )
    level: float | None = setting(COORDINATE, None, help="The height of the area, where floors overlap")
    groups: str | tuple[float, ...] = setting(
        Frequencies(), COMPANY, help="How common parties of one to five are. Companions are side by side"
    )
    focus: tuple[float, float] | None = setting(
        ListOf(COORDINATE, 2, 2), None, help="What those who stand face and press towards, and all look at"
    )
    mask: tuple[Patch, ...] = setting(
        ListOf(Record(Patch, "polygon")),
        (),
        help="If given, places are taken as strongly as they are painted",
    )
    sections: tuple[Section, ...] = setting(
        ListOf(Record(Section)), (), help="Areas whose people wear one colour. Of two that overlap, the later"
    )

    @property
    def watches(self) -> tuple[float, float] | None:
        return self.focus

    def remainder(self, kept: Kept) -> tuple[Crowd | None, Tracks]:
        return self, kept.tracks

    def check(self) -> None:
        if self.area is not None and self.people is None:
            raise InputError('"people" is missing. Add it: how many stand in the area.')
