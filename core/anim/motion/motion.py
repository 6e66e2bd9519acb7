"""Motion: tracks with everything that a bake needs in order to pose a person at any instant."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Bools, Floats, Ints, offsets, spread
from ...errors import InputError
from ...tracks import SLOPES, Tracks
from ...work import Progress, Work, portion
from ..actions.registry import action_number
from ..people.props import PROPS
from .cast import Cast
from .facing import corner_times, hollow_lifts, smooth_heading, smooth_slopes
from .gaits import plan_gaits
from .gaze import GazeTarget, gaze_points, head_turns
from .layers import plan_layers, with_layers
from .marching import Beat, find_beats
from .players import Players, action_names
from .reels import Reel, Reels
from .repertoire import Repertoire
from .resting import plan_rests
from .seating import take_seats
from .spells import Spells
from .timeline import TrackTimeline
from .treads import find_treads
from .turning import plan_turns

CHANNELS = ("heading", "pitch", "cant", "turn", "nod", "reel", "phase", "advance")
SHOWN_STATES = ("team", "leader", "action", "seat_height")  # which a bake passes on to the artist
BATCH = 100_000  # points at a time, which bounds both the memory and the wait between two reports


@dataclass(frozen=True, kw_only=True, eq=False)
class Motion:
    """The paths through more points. Each channel has a value at each, and runs straight to the next."""

    tracks: Tracks
    reels: Sequence[Reel]
    heading: Floats  # radians from +X, unwrapped
    pitch: Floats  # radians by which the ground rises in front
    cant: Floats  # the ground's rise per metre to the left
    turn: Floats  # radians by which the head is turned to the left
    nod: Floats  # and upwards
    reel: Ints  # held until the next point
    phase: Floats  # in that reel, from 0 to 1
    advance: Floats  # what the phase gains until the next point

    def select(self, people: Ints | Bools) -> "Motion":
        _, rows = spread(self.tracks.starts[:-1][people], self.tracks.counts[people])
        channels = {name: getattr(self, name)[rows] for name in CHANNELS}
        return Motion(tracks=self.tracks.select(people), reels=self.reels, **channels)


def plan_motion(
    tracks: Tracks,
    cast: Cast,
    repertoires: Sequence[Repertoire],
    *,
    on_legs: bool = True,
    sight: GazeTarget | None = None,
) -> Work[Motion]:
    """For at least one person. What each does depends on nobody else, but for those who march in step.

    A figure `on_legs` leaves its track a little: over stairs and hollows, and on the way on to a seat.
    """
    actions, reels, beats = action_names(repertoires), Reels(), find_beats(tracks)
    tracks = _checked(tracks, actions)
    by_look = np.argsort(tracks.looks, kind="stable")
    looks = tracks.looks[by_look]
    batch_of = (offsets(tracks.counts[by_look])[:-1] // BATCH)[looks.searchsorted(looks)]
    batches = np.split(by_look, np.flatnonzero(np.diff(batch_of)) + 1)
    parts, people = [], []
    for number, batch in enumerate(batches):
        journeys = TrackTimeline(tracks.select(batch))
        people.append(batch[journeys.order])
        players = Players(cast.select(people[-1][journeys.person]), repertoires, reels, actions)
        work = _move(journeys, players, beats, on_legs, sight)
        parts.append((yield from portion(work, number / len(batches), (number + 1) / len(batches))))
    channels = {name: np.concatenate([getattr(part, name) for part in parts]) for name in CHANNELS}
    motion = Motion(tracks=Tracks.join([part.tracks for part in parts]), reels=reels.all, **channels)
    order = np.concatenate(people)
    return motion if (np.diff(order) > 0).all() else motion.select(np.argsort(order))


def _checked(tracks: Tracks, actions: list[str]) -> Tracks:
    props = [prop.name for prop in PROPS]
    for kind, numbers, names in (
        ("action", tracks.state("action"), actions),
        ("prop", tracks.trait("prop"), props),
    ):
        for number in numbers[(numbers < 0) | (numbers >= len(names))][:1]:
            known = ", ".join(f"{at} {name}" for at, name in enumerate(names))
            raise InputError(
                f"the tracks name {kind} {number:.0f}, and there is no such {kind}. Use one of: {known}."
            )
    if "action" not in tracks.states:
        return tracks
    one_handed = np.array([bool(prop.bones) for prop in PROPS])[tracks.trait("prop").astype(np.int64)]
    cannot = one_handed[tracks.owner] & (tracks.state("action") == action_number("clap"))
    return replace(tracks, states={**tracks.states, "action": tracks.state("action") * ~cannot})


def _move(
    given: TrackTimeline, players: Players, beats: Mapping[int, Beat], on_legs: bool, sight: GazeTarget | None
) -> Work[Motion]:
    size = players.cast.size
    paths, sittings = take_seats(given, size)
    paths, treads = find_treads(paths)
    treads = treads.select(players.humanoid[treads.steps.journey])
    sitting = paths.runs(paths.tracks.state("seat_height") > 0)[0].union(sittings.spells)
    journeys = _over_the_floor(paths, sitting, treads.steps)
    gaits = yield from portion(plan_gaits(paths, journeys, players, treads, beats), 0.0, 0.6)

    standing = gaits.rests.without(sitting)
    turns, heading = plan_turns(journeys, gaits.heading, standing.select(players.humanoid[standing.journey]))
    rests = gaits.rests.union(sitting)
    layers = plan_layers(journeys, players, rests)
    passages = yield from portion(
        plan_rests(journeys, players, rests, sittings, turns, layers.spells), 0.6, 0.9
    )

    points = [gaits.points(), passages.spells.bounds, layers.points, turns.stepping.bounds]
    points += [corner_times(journeys, heading), gaze_points(paths, sight)]
    tracks, times, journey = (paths if on_legs else given).with_points(np.concatenate(points))
    heading = smooth_heading(journeys, heading, times, journey) + turns.made(times)
    heading -= (np.round(heading / (2 * np.pi)) * 2 * np.pi)[journey.searchsorted(journey)]
    pitch, cant = smooth_slopes(journeys, heading, times, journey)
    if on_legs:
        tracks.position[:, 2] += hollow_lifts(journeys, times, journey)
    turn, nod = head_turns(paths.with_tracks(tracks), heading, size, sight)

    # A track's last point begins no move, and repeats the one before it.
    rows = np.arange(len(times))
    rows[tracks.starts[1:] - 1] -= 1
    moves = Spells(journey, times[rows], times[rows + 1])
    clock = tracks.time[rows], tracks.time[rows + 1]
    reel, before, after = gaits.play(moves, clock, (heading[rows] + heading[rows + 1]) / 2)
    passage = passages.spells.at(moves.middle)
    resting, passage = np.flatnonzero(passage >= 0), passage[passage >= 0]
    reel[resting] = passages.reel[passage]
    for phase, moments in ((before, moves.begin), (after, moves.end)):
        share = (moments[resting] - passages.spells.begin[passage]) / passages.spells.lasts[passage]
        phase[resting] = passages.phase[passage] + passages.gain[passage] * np.clip(share, 0, 1)
    prop = tracks.trait("prop")[journeys.person].astype(np.int64)
    reel = with_layers(players, layers, reel, journey, moves.middle, prop)
    strides = np.maximum(players.reels.column("strides"), 1)[reel]
    yield Progress(1.0, "Choosing actions")
    return Motion(
        tracks=replace(
            tracks, states={name: tracks.states[name] for name in SHOWN_STATES if name in tracks.states}
        ),
        reels=(),
        heading=heading,
        pitch=pitch,
        cant=cant,
        turn=turn,
        nod=nod,
        reel=reel,
        phase=np.mod(before / strides, 1),
        advance=(after - before) / strides,
    )


def _over_the_floor(paths: TrackTimeline, sitting: Spells, climbing: Spells) -> TrackTimeline:
    """Without the way that a moving floor or sitting down makes, or the height gained on stairs."""
    carried, middle = paths.tracks.state("carried"), paths.time + paths.lasts / 2
    seated, on_stairs = sitting.at(middle) >= 0, climbing.at(middle) >= 0
    if not (level := seated | on_stairs | (carried > 0)).any():
        return paths
    own = 1 - carried * paths.lasts / np.maximum(np.hypot(*paths.steps[:2]), 1e-12)
    own = np.where(carried > 0, np.where(own < 0.1, 0, own), 1) * ~seated  # a tenth may be rounding
    states = {
        name: values * ~level if name in SLOPES else values for name, values in paths.tracks.states.items()
    }
    steps = paths.steps * own
    steps[2, on_stairs] = 0
    return paths.with_tracks(replace(paths.tracks, states=states)).with_steps(steps)
