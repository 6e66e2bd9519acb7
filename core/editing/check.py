"""Who hits what, and when, in a scene that may have changed since its crowds were generated."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..agents.reservations import Hits, Reservations
from ..arrays import Bools, Floats, Ints, lowest_of_each, offsets
from ..geometry.approach import STOREY, moves_of
from ..geometry.plane import dot, length, unit
from ..tracks import Tracks
from ..work import Progress, Work
from .heroes import Fixture
from .location import Location

# Metres of overlap that pass, for paths that are planned exactly and for those that are simulated.
TOUCH, PRESS, SCRAPE = 1e-3, 0.05, 0.01
SECONDS_AT_ONCE = 4000.0  # of people's time, tested between two reports of progress
POINTS_AT_ONCE = 10_000


class CheckedCrowd(NamedTuple):
    name: str
    tracks: Tracks
    exact: bool  # planned, and so not allowed to brush against anything


class Finding(NamedTuple):
    time: float
    crowd: int  # the index of its cast
    person: int  # an id: of two who meet, the one who had better give way
    what: str  # goes on from the person: "walks into a wall or an obstacle"


def check(
    location: Location, casts: Sequence[CheckedCrowd], others: Sequence[Fixture] = ()
) -> Work[list[Finding]]:
    """In order of time, and each thing once for each person. `others` are crowds on other sites."""
    everyone = Tracks.join([cast.tracks for cast in casts])
    crowd = np.repeat(np.arange(len(casts)), [len(cast.tracks) for cast in casts])
    exact = np.array([cast.exact for cast in casts], bool)[crowd]
    # Locked people give way last, and simulated ones after planned ones.
    yielding = np.lexsort((exact, everyone.trait("locked") == 0)).argsort()
    fixtures, reservations = (*location.fixtures, *others), Reservations(storey=STOREY)
    fixed = Reservations.of(Tracks.join([fixture.tracks for fixture in fixtures]), storey=STOREY)
    batches, found = _batches(everyone), []
    for done, people in enumerate(batches):
        yield Progress(done / len(batches), "Checking the crowd")
        tracks, first = everyone.select(people), int(people[0])
        moves = moves_of(tracks, first)
        reservations.add(moves)
        yield Progress(done / len(batches), "Checking the crowd")
        met = deepest(reservations.hits(moves, -TOUCH))
        real = (met.other < met.mover) & (exact[met.mover] | exact[met.other] | (met.depth > PRESS))
        for a, b, time in zip(met.mover[real], met.other[real], met.time[real], strict=True):
            a, b = (a, b) if yielding[a] > yielding[b] else (b, a)
            whose = "" if crowd[a] == crowd[b] else f' of "{casts[crowd[b]].name}"'
            found.append((time, a, f"walks into person {everyone.ids[b]}{whose}"))
        hits = fixed.hits(moves, -TOUCH)
        hits = Hits(*(column[exact[hits.mover] | (hits.depth > PRESS)] for column in hits))
        found += with_fixtures(hits, fixtures)
        found += [(time, first + who, what) for time, who, what in on_site(location, tracks, exact[people])]
    return sorted(
        Finding(float(time), int(crowd[who]), int(everyone.ids[who]), what) for time, who, what in found
    )


def deepest(hits: Hits) -> Hits:
    """One hit for each pair."""
    pair = hits.mover * (hits.other.max(initial=0) + 1) + hits.other
    order = pair.argsort(kind="stable")
    chosen = order[lowest_of_each(pair[order], -hits.depth[order])]
    return Hits(*(column[chosen] for column in hits))


def with_fixtures(hits: Hits, fixtures: Sequence[Fixture]) -> Iterator[tuple[float, int, str]]:
    """Time, mover and words, from hits on the fixtures' tracks laid end to end."""
    firsts = offsets(np.array([len(fixture.tracks) for fixture in fixtures], np.int64))
    met = deepest(hits._replace(other=firsts.searchsorted(hits.other, side="right") - 1))
    for mover, other, time, depth in zip(*met, strict=True):
        title, space = fixtures[other].title, fixtures[other].space
        yield time, mover, f"walks into {title}" if depth > space else f"comes too near {title}"


def on_site(location: Location, tracks: Tracks, exact: Floats) -> Iterator[tuple[float, int, str]]:
    """Time, index and words for each person's first fault of each kind with the place and the camera."""
    site, rows = location.site, tracks.move_rows
    rows = rows[tracks.state("seat")[rows] < 0]  # who takes a seat leaves the floor for the furniture
    owner, begin, lasts = tracks.owner[rows], tracks.time[rows], np.diff(tracks.time)[rows]
    start, end = tracks.position[rows], tracks.position[rows + 1]
    middle, far = (start + end) / 2, length(end - start)
    radius = tracks.radius[owner] - np.where(exact[owner], TOUCH, SCRAPE)
    gaps = site.walls.gaps(start[:, :2], end[:, :2], float(radius.max(initial=0)), start[:, 2])
    enclosed = site.solids.contains(start[:, :2])
    walled = _firsts(owner, (gaps < radius) | enclosed)
    for move in walled:
        way = unit(end[[move], :2] - start[[move], :2])
        reach = max(float(far[move]), 1e-6)
        free = site.walls.cast(start[[move], :2], way, reach, float(radius[move]), start[[move], 2])[0]
        time = (
            begin[move]
            + lasts[move] * min(free / max(far[move], 1e-6), 1.0) * (far[move] > 0) * ~enclosed[move]
        )
        yield time, owner[move], "walks into a wall or an obstacle"
    floor = site.ground.height(middle[:, :2], middle[:, 2])
    astray = ~site.contains(middle[:, :2], floor) & (lasts > 0.01)
    for move in _firsts(owner, astray & ~np.isin(owner, owner[walled])):
        yield begin[move] + lasts[move] / 2, owner[move], "is off the walkable area"
    # The short move up a kerb is on neither level.
    off = np.abs(middle[:, 2] - floor) > location.footing
    for move in _firsts(owner, off & ~astray & (lasts > 0.1)):
        yield begin[move] + lasts[move] / 2, owner[move], "is above or below the ground"
    belt = site.escalators.at(middle[:, :2], middle[:, 2])
    against = belt >= 0
    against[against] = (
        dot((end - start)[against], site.escalators.heading[belt[against]]) < -0.1 * lasts[against]
    )
    for move in _firsts(owner, against):
        yield begin[move], owner[move], f'goes against the escalator "{site.escalators.titles[belt[move]]}"'
    if location.view is not None:
        for who, time in zip(*location.view.pops(tracks, site, location.duration), strict=True):
            yield time, who, "appears in view" if time == tracks.born[who] else "vanishes in view"


def _firsts(owner: Ints, faulty: Bools) -> Ints:
    moves = np.flatnonzero(faulty)
    return moves[np.unique(owner[moves], return_index=True)[1]]


def _batches(tracks: Tracks) -> list[Ints]:
    load = (tracks.gone - tracks.born) / SECONDS_AT_ONCE + tracks.counts / POINTS_AT_ONCE
    cuts = np.flatnonzero(np.diff(load.cumsum().astype(np.int64))) + 1
    return np.split(np.arange(len(tracks)), cuts) if len(tracks) else []
