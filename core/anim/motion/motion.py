"""Motion: tracks with everything that a bake needs in order to pose a person at any instant."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Bools, Floats, Ints, offsets, spread
from ...tracks import Tracks
from ...work import Progress, Work, portion
from .blend_space import STANDING, BlendSpace
from .cast import Cast
from .facing import DRIFT, TURN, corner_times, hollow_lifts, move_headings, smooth_heading, smooth_slopes
from .timeline import MEETS, TrackTimeline
from .transitions import GaitTables, Shifts, idle_phases, plan_transitions

CHANNELS = ("heading", "pitch", "cant", "lift", "cycle", "idle", "rung")
BATCH = 100_000  # points at a time, which bounds both the memory and the wait between two reports


@dataclass(frozen=True, kw_only=True, eq=False)
class Motion:
    """The same paths through more points. Each channel has a value at each, and runs straight to the next."""

    tracks: Tracks
    heading: Floats  # radians from +X, unwrapped
    pitch: Floats  # radians by which the ground rises in front
    cant: Floats  # the ground's rise per metre to the left
    lift: Floats  # metres by which a figure on legs is raised above the path
    cycle: Floats  # gait cycles; at whole numbers the left foot is under the hip
    idle: Floats  # cycles of the idle
    rung: Ints  # of the character's blend space; held until the next point

    def on_legs(self) -> "Motion":
        """With the lift taken into the paths."""
        if not self.lift.any():
            return self
        position = self.tracks.position + np.outer(self.lift, (0, 0, 1))
        return replace(self, tracks=replace(self.tracks, position=position), lift=np.zeros(len(position)))

    def select(self, people: Ints | Bools) -> "Motion":
        _, rows = spread(self.tracks.starts[:-1][people], self.tracks.counts[people])
        channels = {name: getattr(self, name)[rows] for name in CHANNELS}
        return Motion(tracks=self.tracks.select(people), **channels)


def plan_motion(tracks: Tracks, cast: Cast, blend_spaces: Sequence[BlendSpace]) -> Work[Motion]:
    """For at least one person. What each does depends on nobody else, so an edit leaves the others alone."""
    by_look = np.argsort(tracks.looks, kind="stable")
    looks = tracks.looks[by_look]
    batch_of = (offsets(tracks.counts[by_look])[:-1] // BATCH)[looks.searchsorted(looks)]
    batches = np.split(by_look, np.flatnonzero(np.diff(batch_of)) + 1)
    parts, people = [], []
    for number, batch in enumerate(batches):
        journeys = TrackTimeline(tracks.select(batch))
        people.append(batch[journeys.order])
        work = _move(journeys, cast.select(people[-1][journeys.person]), blend_spaces)
        parts.append((yield from portion(work, number / len(batches), (number + 1) / len(batches))))
    channels = {name: np.concatenate([getattr(part, name) for part in parts]) for name in CHANNELS}
    motion = Motion(tracks=Tracks.join([part.tracks for part in parts]), **channels)
    order = np.concatenate(people)
    return motion if (np.diff(order) > 0).all() else motion.select(np.argsort(order))


def _move(journeys: TrackTimeline, cast: Cast, blend_spaces: Sequence[BlendSpace]) -> Work[Motion]:
    box = GaitTables(blend_spaces, cast.character, cast.size)
    middle = journeys.time + journeys.lasts / 2
    travel, lasts = journeys.change(journeys.axes, middle, journeys.of_point, TURN)
    speed = np.hypot(*travel[:2]) / lasts
    # At a crawl only headway counts, so that jostling, or the noise of a recording, moves no feet.
    inching = np.flatnonzero(speed < STANDING)
    drift, lasts = journeys.change(journeys.axes[:2], middle[inching], journeys.of_point[inching], DRIFT)
    speed[inching] = np.minimum(speed[inching], np.hypot(*drift) / lasts)
    wanted = box.wanted(journeys, speed)
    heading = move_headings(journeys, travel, wanted > 0, 2 * np.pi * cast.random)
    east, north, up = journeys.steps
    level = np.hypot(east, north)
    forwards = east * np.cos(heading) + north * np.sin(heading)
    # A kerb is climbed within a step, not walked up like a wall.
    covered = np.where(forwards < -0.5 * level, -1, 1) * np.minimum(np.hypot(level, up), 1.25 * level)
    covered[inching] *= np.abs(forwards[inching] / np.maximum(level[inching], 1e-12))
    covered[inching] = np.copysign(covered[inching], forwards[inching])
    along = journeys.total(covered)
    stride = box.strides[np.arange(len(journeys)), wanted[journeys.first]]
    cycle = np.mod(cast.phase + journeys.tracks.trait("walked")[journeys.person] / stride, 1)
    yield Progress(0.0, "Choosing gaits")
    shifts = yield from plan_transitions(journeys, box, wanted, along, cycle)

    tracks, times, journey = _with_points(journeys, np.append(shifts.begin, corner_times(journeys, heading)))
    spell = shifts.begin.searchsorted(np.minimum(times + 2e-5, journeys.end[journey]), side="right") - 1
    share = (times - shifts.begin[spell]) / (shifts.end - shifts.begin)[spell]
    rung = shifts.rung[spell]
    walked = np.interp(times, journeys.time, along) - np.interp(shifts.begin, journeys.time, along)[spell]
    unseen = share * (shifts.cycle_end - shifts.cycle)[spell]
    cycles = shifts.cycle[spell] + np.where(rung == 0, unseen, walked / box.strides[journey, rung])
    cycles += (cycles - cycle[journey]) * _stretch_to_close(journeys, shifts)[journey]
    seconds = np.array([blend_space.clips[0].seconds for blend_space in blend_spaces])[cast.character]
    idle, gain = idle_phases(journeys, shifts, seconds * (0.85 + 0.3 * cast.random), cast.phase)
    heading = smooth_heading(journeys, heading, times, journey)
    pitch, cant = smooth_slopes(journeys, heading, times, journey)
    yield Progress(1.0, "Choosing gaits")
    return Motion(
        tracks=tracks,
        heading=heading,
        pitch=pitch,
        cant=cant,
        lift=hollow_lifts(journeys, times, journey),
        cycle=cycles,
        idle=idle[spell] + gain[spell] * share,
        rung=rung,
    )


def _with_points(journeys: TrackTimeline, extra: Floats) -> tuple[Tracks, Floats, Ints]:
    """The tracks with points added at times on the axis; and every point's time on it, and journey."""
    tracks = journeys.tracks
    extra = np.unique(extra)
    move = journeys.time.searchsorted(extra, side="right") - 1
    since = extra - journeys.time[move]
    new = (since > 1e-5) & (journeys.lasts[move] - since > 1e-5)
    counts = 1 + np.bincount(move[new], minlength=len(journeys.time))
    source = np.repeat(np.arange(len(counts)), counts)
    later = np.zeros(len(source))
    later[move[new] + np.arange(new.sum()) + 1] = since[new]
    share = later / np.maximum(journeys.lasts[source], 1e-9)
    refined = replace(
        tracks,
        starts=offsets(counts)[tracks.starts],
        time=tracks.time[source] + later,
        position=tracks.position[source] + (journeys.steps[:, source] * share).T,
        states={name: values[source] for name, values in tracks.states.items()},
    )
    return refined, journeys.time[source] + later, journeys.of_point[source]


def _stretch_to_close(journeys: TrackTimeline, shifts: Shifts) -> Floats:
    """The share by which each journey's cycles must grow for a round trip to end in the pose it began in."""
    cycles = np.bincount(shifts.journey, shifts.cycle_end - shifts.cycle)
    way = journeys.axes[:, journeys.last] - journeys.axes[:, journeys.first]
    under_way = shifts.rung[shifts.begin.searchsorted(journeys.begin)] > 0
    closed = under_way & (np.linalg.norm(way, axis=0) < MEETS) & (cycles > 4)
    return np.where(closed, (np.round(cycles) - cycles) / np.maximum(cycles, 1), 0)
