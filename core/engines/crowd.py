"""What every engine is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .. import limits
from ..arrays import Bools, Floats
from ..nav.site import Site
from ..settings import SEED, Choice, ListOf, Number, Range, Record, Settings, Text, setting
from ..tracks import Tracks
from .direction import Cue, Mix
from .spacetime import Renderer

HEADCOUNT = Number(0, limits.PEOPLE, whole=True)
SPEEDS = Range(Number(0.05, 50, "m/s"))

KEEP = Choice(
    {
        "right": "People favour the right-hand side",
        "left": "People favour the left-hand side",
        "none": "People favour neither side",
    }
)
Seen = Callable[[Floats, Floats], Bools]  # whether the camera sees someone at each time and (x, y)


class Kept(NamedTuple):
    """People who stay as they are while the rest of their crowd is generated anew.

    With `worth`, the tracks were cut to a camera's view, and the unseen count too: see `Crowd.worth`.
    """

    tracks: Tracks
    worth: float = 0.0
    until: float = 0.0  # the duration of the shot that they were planned for, if it is known

    @property
    def heads(self) -> int:
        return round((self.worth or 1.0) * len(self.tracks))


@dataclass(frozen=True, kw_only=True, eq=False)
class Crowd(Settings):
    """The settings that all engines share. Each engine adds its own, `people` among them."""

    engine: ClassVar[str]
    is_planned: ClassVar[bool] = (
        False  # its people come and go by entrances, and never brush against anything
    )
    stays: ClassVar[bool] = False  # its people keep their places, and so it is generated before the others

    name: str = setting(Text(), "", help="What messages call this crowd")
    radius: float = setting(Number(0.02, 10, "m"), 0.3, help="Half the width that a person takes up")
    speed: tuple[float, float] = setting(SPEEDS, (0.9, 1.7), help="Slowest and fastest walking speed")
    seed: int = setting(SEED, 0, help="Another number gives another crowd")
    mix: Mix = setting(Record(Mix), Mix(), help="The shares of children, old people and props")
    cues: tuple[Cue, ...] = setting(ListOf(Record(Cue), 0, 1000), (), help="What people do, and when")
    actions: tuple[str, ...] = setting(
        ListOf(Text()), (), help="The names of the characters' own actions, in their order, for cues to call"
    )

    @property
    def watches(self) -> tuple[float, float] | None:
        """What people look at between cues."""
        return None

    @property
    def loops(self) -> bool:
        return False

    def worth(self, whole: "Outcome", seen: Tracks, kept: Kept) -> float:
        """How much of the headcount each track stands for, once the new part, `whole`, is cut to `seen`."""
        return (len(whole.tracks) + kept.heads) / max(len(seen) + len(kept.tracks), 1)

    def remainder(self: Any, kept: Kept) -> tuple["Crowd | None", Tracks]:
        """The settings for those who are still to come, if any, and whom the engine is to count by itself."""
        lacking = self.people - kept.heads
        return replace(self, people=lacking) if lacking > 0 else None, Tracks.empty()


@dataclass(frozen=True, kw_only=True, eq=False)
class Shot:
    site: Site
    duration: float
    seed: int = 0
    existing: Tracks = field(default_factory=Tracks.empty)  # heroes and earlier crowds, to be avoided
    kept: Tracks = field(default_factory=Tracks.empty)  # those of `existing` who count towards this crowd
    closed: Tracks = field(
        default_factory=Tracks.empty
    )  # those of `existing` that are zones, to be waited for
    seen: Seen | None = None  # given when people are to be spent only in view
    renderer: Renderer | None = None  # draws space-time passes; None for the numpy twin

    def random(self, crowd: Crowd, purpose: int = 0) -> np.random.Generator:
        """The same stream for the same seeds. People already there change it, so that twin crowds differ."""
        return np.random.default_rng([self.seed, crowd.seed, len(self.existing), purpose])


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    """One crowd's result. An engine numbers ids and groups from 0 and leaves heights at 0."""

    tracks: Tracks
    summary: str  # one line: how many were placed
    warnings: tuple[str, ...] = ()  # where the crowd is not what was asked: why, and what to change
    figures: dict[str, float | str] = field(default_factory=dict)  # for scripts and benchmarks
    events: tuple[tuple[float, str], ...] = ()  # moments worth a timeline marker
