"""The settings of an ambient crowd."""

from dataclasses import dataclass, replace

from ...agents.groups import LARGEST, Frequencies, target_shares
from ...arrays import Floats
from ...errors import InputError, under_key
from ...settings import Choice, Flag, ListOf, Number, Points, Range, Record, setting
from ...tracks import Tracks
from ..crowd import HEADCOUNT, KEEP, Crowd, Kept, Outcome
from .marks import Attractor, Passage, Queue, StandingArea

PLANNERS = {
    "auto": "A straight path where one is free, otherwise a woven one",
    "weave": "Smooth paths around corners and other people",
    "straight": "Straight paths, found by a space-time pass",
    "segments": "Paths of several straight pieces, found by space-time passes",
    "random": "Straight paths, found by trial and error",
}
STARTS = {
    "full": "The crowd is already there at the first frame",
    "empty": "People walk in from the first frame",
}
CLUSTERS = {
    "largest": "The middle of the largest patch of free paths",
    "smallest": "The middle of the smallest patch",
    "random": "The middle of any patch",
    "earliest": "The patch that arrives first",
    "latest": "The patch that arrives last",
}
ARRIVALS = {
    "earliest": "The fastest last piece",
    "latest": "The slowest last piece",
    "random": "Any last piece",
    "natural": "The last piece nearest the walker's own pace and goal",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class AmbientCrowd(Crowd):
    engine = "ambient"
    is_planned = True

    people: int | str = setting(
        replace(HEADCOUNT, words=("max",)),
        100,
        help='How many are on stage at once, or "max" for all that fit',
    )
    groups: str | tuple[float, ...] = setting(
        Frequencies(), "average", help="How common groups of one to five are"
    )
    start: str = setting(Choice(STARTS), "full", help="What the first frame shows")
    loop: bool = setting(Flag(), False, help="The last frame runs into the first")
    keep: str = setting(
        KEEP, "right", help="The side that people favour. In a busy way they form lanes on it"
    )
    planner: str = setting(Choice(PLANNERS), "auto", help="How paths are found", advanced=True)
    group_size: tuple[int, int] = setting(
        Range(Number(1, LARGEST, whole=True)), (1, LARGEST), help="Smallest and largest group", advanced=True
    )
    effort: float = setting(
        Number(0.01, 10_000),
        1.0,
        help="Scales how many attempts are made before giving up on a place",
        advanced=True,
    )
    resolution: float = setting(
        Number(0.1, 8, "px/m"),
        1.0,
        help="Pixels of a space-time pass to a metre and to a second",
        advanced=True,
    )
    cluster: str = setting(
        Choice(CLUSTERS), "largest", help="Straight: which free path to take", advanced=True
    )
    max_segments: int = setting(
        Number(1, 64, whole=True), 16, help="Segments: most pieces in a path", advanced=True
    )
    margin: float = setting(
        Number(0.1, 50, "radii"), 6.0, help="Segments: how many radii short of a hit to turn", advanced=True
    )
    delta_angle: float = setting(Number(0, 90, "°"), 30.0, help="Segments: sharpest turn", advanced=True)
    delta_speed: float = setting(
        Number(0, 10, "m/s"), 0.5, help="Segments: greatest change of speed", advanced=True
    )
    ease: float = setting(
        Number(0, 10, "s"),
        1.6,
        help="Segments: time to spread a turn over; 0 for sharp corners",
        advanced=True,
    )
    arrival: str = setting(Choice(ARRIVALS), "natural", help="Segments: how to finish a path", advanced=True)

    roaming: float = setting(
        Number(0, 1), 0.0, help="The share of walkers who take another way round than the shortest"
    )
    stops: float = setting(Number(0, 1), 0.0, help="The share of walkers who stop for a while on their way")
    sitting: float = setting(
        Number(0, 1), 0.0, help="The share of parties who sit down on their way, if seats are free"
    )
    visiting: float = setting(
        Number(0, 1), 0.2, help="The share of parties who look round one of the site's rooms, if it has any"
    )
    stop_time: tuple[float, float] = setting(
        Range(Number(1.5, 600, "s")),
        (3.0, 12.0),
        help="Shortest and longest time to stop, sit or visit",
        advanced=True,
    )
    headcount: Floats | None = setting(
        Points(("time", "people")), None, help='How many are on stage over time, in place of "people"'
    )
    standing: tuple[StandingArea, ...] = setting(
        ListOf(Record(StandingArea)), (), help="Areas in which further people stand"
    )
    queues: tuple[Queue, ...] = setting(ListOf(Record(Queue)), (), help="Lines in which further people wait")
    attractors: tuple[Attractor, ...] = setting(
        ListOf(Record(Attractor)), (), help="Places that draw routes to them, or push them away"
    )
    passages: tuple[Passage, ...] = setting(
        ListOf(Record(Passage)), (), help="Makes the way from one entrance to another busier or quieter"
    )

    @property
    def is_steered(self) -> bool:
        return any(attractor.strength for attractor in self.attractors)

    @property
    def is_routed(self) -> bool:
        """Whether paths may bend round corners, and stop."""
        return self.planner in ("auto", "weave")

    @property
    def loops(self) -> bool:
        return self.loop

    def worth(self, whole: Outcome, seen: Tracks, kept: Kept) -> float:
        """People come and go, so it is each second of walking that stands for a part of the headcount."""
        headcount = float(whole.figures.get("on_stage_mean", 0.0)) + kept.worth * _walking(kept.tracks)
        return headcount / max(_walking(seen) + _walking(kept.tracks), 1e-9)

    def remainder(self, kept: Kept) -> tuple[Crowd | None, Tracks]:
        if not kept.worth or self.people == "max":
            return self, kept.tracks
        have, standing = kept.worth * _walking(kept.tracks), kept.tracks.select(kept.tracks.stands_still)
        if self.headcount is None:
            return replace(self, people=max(round(int(self.people) - have), 0)), standing
        share = max(1 - have / max(float(self.headcount[:, 1].mean()), 1e-9), 0.0)
        return replace(self, headcount=self.headcount * (1.0, share)), standing

    def check(self) -> None:
        if self.headcount is not None:
            times, people = self.headcount.T
            if (times[1:] <= times[:-1]).any():
                raise InputError("the times do not rise. Put the rows in order of time.", "headcount")
            with under_key("headcount"):
                replace(HEADCOUNT, whole=False).read(float(people.min()))
                replace(HEADCOUNT, whole=False).read(float(people.max()))
        for key in ("stops", "sitting", "attractors"):
            if getattr(self, key) and not self.is_routed:
                raise InputError(f'the "{self.planner}" planner cannot do this. Choose "auto".', key)
        if self.loop and self.start == "empty":
            raise InputError('a loop has no start to be empty at. Choose "full", or no loop.', "start")
        target_shares(self.groups, self.group_size)


def _walking(tracks: Tracks) -> float:
    return float((tracks.gone - tracks.born)[~tracks.stands_still].sum())
