"""Changes to people who are already generated. Whoever is not named keeps their track to the bit.

Someone who is shifted, moved, sent, recast or promoted is locked too, so that Generate keeps the work.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..agents.reservations import SKIN, Reservations
from ..arrays import Bools, Floats
from ..errors import InputError
from ..geometry.approach import STOREY, moves_of
from ..geometry.plane import length
from ..geometry.region import Region
from ..nav.onward import AT_GATE, carried_back, carried_on, gate_near, walked
from ..settings import Number
from ..tracks import Tracks
from ..work import Progress, Work
from .check import TOUCH, deepest, on_site, with_fixtures
from .heroes import Fixture
from .replanning import replan
from .settings import TIME
from .take import Take, picked, unlocked

SPEED = Number(0.05, 50, "m/s")
GLANCE = 0.1  # seconds between the places at which a moved path is tried


class Moved(NamedTuple):
    take: Take
    people: tuple[int, ...]  # the ids that the moved people have now
    made_way: int  # how many others were planned again


class Collision(InputError):
    """An edit is refused for what it would run into. `time` is when."""

    def __init__(self, event: str, time: float, remedy: str) -> None:
        super().__init__(f"{event} at {time:.1f} s. {remedy}")
        self.event, self.time, self.remedy = event, time, remedy


def with_traits(tracks: Tracks, ids: Iterable[int], **traits: float) -> Tracks:
    chosen = picked(tracks, ids)
    return tracks.with_traits(
        **{name: np.where(chosen, value, tracks.trait(name)) for name, value in traits.items()}
    )


def remove(tracks: Tracks, ids: Iterable[int]) -> Tracks:
    return tracks.select(~unlocked(tracks, ids))


def shift(take: Take, ids: Iterable[int], seconds: float, *, make_way: bool = False) -> Work[Moved]:
    """The same walk, later by `seconds`. An end that the shot cut off is walked on to fill the time."""
    chosen = picked(take.tracks, ids)
    old = take.lift(chosen)
    for person in old.ids[old.stands_still][:1]:
        raise InputError(
            f"person {person} stands still throughout, so a shift changes nothing. Pick walkers."
        )
    moved = replace(old, time=old.time + TIME.read(seconds))
    cut_off = np.column_stack([old.born <= 0, old.gone >= take.location.duration]) & (take.period is None)
    whole = yield from _completed(take, moved, cut_off)
    return (yield from _settle(take, chosen, whole, make_way))


def send(
    take: Take,
    curve: Floats,
    time: float,
    *,
    person: int | None = None,
    speed: float | None = None,
    make_way: bool = True,
) -> Work[Moved]:
    """Have `person`, or someone new, walk along (x, y) or (x, y, z) points, passing the first at `time`.

    They come from an entrance and go on to one. They leave the curve only to pass those who cannot make way.
    """
    site, tracks = take.location.site, take.tracks
    points = np.asarray(curve, float)
    if points.shape[1] == 2:
        points = np.column_stack([points, site.ground.level(points)])
    pace = sum(take.crowd.speed) / 2 if speed is None else SPEED.read(speed)
    path = walked(site, _on_floor(site.floor, points), pace)
    path[:, 0] += TIME.read(time)
    chosen = np.zeros(len(tracks), bool) if person is None else picked(tracks, [person])
    walker = Tracks.from_paths(
        [path], radius=take.crowd.radius, group=np.array([tracks.group.max(initial=-1) + 1])
    )
    if person is None:
        walker = replace(walker, ids=np.array([tracks.next_number])).with_traits(
            crowd=float(tracks.trait("crowd").max(initial=0))
        )
    else:
        was = tracks.select(tracks.ids == person)
        walker = replace(walker, ids=was.ids, radius=was.radius, traits=was.traits)
    whole = yield from _completed(take, walker, np.ones((1, 2), bool), walking=True)
    return (yield from _settle(take, chosen, (yield from _round_the_fixed(take, chosen, whole)), make_way))


def move(take: Take, ids: Iterable[int], offset: Floats, time: float) -> Work[Moved]:
    """The same walks, carried by an (x, y) offset. Those in the way are planned again.

    What stays of each is the stretch about `time` that is still free. From its ends they walk to entrances.
    """
    chosen = picked(take.tracks, ids)
    old = take.lift(chosen)
    for person in old.ids[old.owner[old.state("seat") >= 0]][:1]:
        raise InputError(f"person {person} takes a seat. Move the seat, or re-roll them.")
    moved = replace(old, position=old.position + np.append(offset, 0.0))
    begin, end = np.array([_free_stretch(take, moved, person, time) for person in range(len(moved))]).T
    cut_off = np.column_stack([begin > moved.born, end < moved.gone])
    whole = yield from _completed(take, moved.between(begin, end), cut_off, slack=1 / AT_GATE)
    return (yield from _settle(take, chosen, (yield from _round_the_fixed(take, chosen, whole)), True))


def _free_stretch(take: Take, tracks: Tracks, person: int, time: float) -> tuple[float, float]:
    site, path, radius = take.location.site, tracks.path(person, heights=True), float(tracks.radius[person])
    times = np.union1d(path[:, 0], np.arange(path[0, 0], path[-1, 0], GLANCE))
    points = np.column_stack([np.interp(times, path[:, 0], axis) for axis in path[:, 1:].T])
    plan, z = points[:, :2], site.ground.height(points[:, :2], points[:, 2])
    on_floor = site.contains(plan, z) & ~site.solids.contains(plan)
    free = on_floor[:-1] & on_floor[1:] & site.walls.clear(plan[:-1], plan[1:], radius - TOUCH, z[:-1], z[1:])
    now = int(np.clip(times.searchsorted(time) - 1, 0, len(free) - 1))
    if not free[now] and (times[0] <= time <= times[-1] or not free.any()):
        raise InputError(
            f"there is no room for person {tracks.ids[person]} there. Move them onto free floor."
        )
    now = min(np.flatnonzero(free).tolist(), key=lambda step: abs(step - now))
    blocked = np.flatnonzero(~free)
    return times[blocked[blocked < now].max(initial=-1) + 1], times[
        blocked[blocked > now].min(initial=len(free))
    ]


def _round_the_fixed(take: Take, chosen: Bools, whole: Tracks) -> Work[Tracks]:
    """The same journeys, bent if need be to pass those who cannot make way."""
    if _fault(take, chosen, take.shown(whole), site_too=False) is None:
        return whole
    immovable = take.tracks.select(~chosen & (take.tracks.trait("locked") > 0))
    within = whole if take.period else whole.between(0.0, take.location.duration)
    detour = yield from take.planned(within, immovable, "own")
    return detour if len(detour) == len(whole) else whole


def _on_floor(floor: Region, points: Floats) -> Floats:
    """A line from where it first is on the floor to where it last is."""
    points = points[np.append(True, length(np.diff(points, axis=0)) > 1e-3)]
    if len(points) < 2:
        raise InputError("the curve has no length, seen from above. Draw it along the ground.")
    pieces = floor.cut(np.stack([points[:-1], points[1:]], axis=1))
    inside = np.flatnonzero(np.logical_or(*floor.sides(pieces)))
    if not len(inside):
        raise InputError("the curve is not on the walkable area. Move it there.")
    pieces = pieces[inside[0] : inside[-1] + 1]
    return np.vstack([pieces[:, 0], pieces[-1:, 1]])


def _completed(
    take: Take, tracks: Tracks, cut_off: Bools, walking: bool = False, slack: float = 1.0
) -> Work[Tracks]:
    """Carry on the (start, end) of each path that is `cut_off`, and any end of a walker's in the open."""
    site, walking = take.location.site, walking or take.crowd.is_planned
    since, until = (0.0, take.location.duration) if take.period is None else (-np.inf, np.inf)
    paths = []
    for person, radius in enumerate(tracks.radius.tolist()):
        yield Progress(0.0, "Finding routes")
        path = tracks.path(person, heights=True)
        for end, carry, limit in ((0, carried_back, since), (-1, carried_on, until)):
            if gate_near(site, path[end, 1:], slack * radius) is None if walking else cut_off[person, end]:
                path = carry(site, path, radius, limit, walking=walking)
        paths.append(path)
    longer = Tracks.from_paths(paths, radius=tracks.radius)
    rows = tracks.rows_at(longer.owner, longer.time)
    states = {name: values[rows] for name, values in tracks.states.items()}
    return replace(tracks, starts=longer.starts, time=longer.time, position=longer.position, states=states)


def _settle(take: Take, leaving: Bools, whole: Tracks, make_way: bool) -> Work[Moved]:
    """Put people on stage as they are, or refuse with the first thing that they would hit."""
    coming = take.shown(whole).with_traits(locked=1.0)
    for person in whole.ids[~np.isin(whole.looks, coming.looks)][:1]:
        where = "the shot" if take.location.view is None else "the camera's view"
        raise InputError(f"person {person} would never be in {where}. Choose another time or way.")
    if (fault := _fault(take, leaving, coming)) is not None:
        raise fault
    yield Progress(0.5, "Making way")
    staying = take.tracks.select(~leaving)
    near = Reservations.of(coming, storey=STOREY).hits(
        moves_of(staying), SKIN / 2 if take.crowd.is_planned else -TOUCH
    )
    met, after = deepest(near), take.swap(leaving, coming)
    in_the_way = np.unique(staying.ids[met.mover])
    stuck, remedy = in_the_way.tolist(), "Turn on Make Way, or choose another time."
    if len(in_the_way) and make_way:
        after, left = yield from replan(after, stuck)
        stuck, remedy = list(left), "They found no other way. Remove them, or choose another time."
    for hit in sorted(np.flatnonzero(np.isin(staying.ids[met.mover], stuck)), key=met.time.item)[:1]:
        event = f"person {coming.ids[met.other[hit]]} walks into person {staying.ids[met.mover[hit]]}"
        raise Collision(event, met.time[hit], remedy)
    return Moved(after, tuple(coming.ids.tolist()), len(in_the_way))


def _fault(take: Take, leaving: Bools, coming: Tracks, site_too: bool = True) -> Collision | None:
    """The first meeting with anything that cannot make way."""
    if not len(coming):
        return None
    locked = take.tracks.select(~leaving & (take.tracks.trait("locked") > 0))
    fixtures = (*take.location.fixtures, *take.others, Fixture("someone who is locked", locked))
    reservations, moves = (
        Reservations.of(coming, storey=STOREY),
        moves_of(Tracks.join([fixture.tracks for fixture in fixtures])),
    )
    hits = reservations.hits(moves, 0.0)
    faults = list(with_fixtures(hits._replace(mover=hits.other, other=hits.mover), fixtures))
    if take.crowd.is_planned:
        own = deepest(reservations.hits(moves_of(coming), 0.0))
        faults += [
            (t, a, f"walks into person {coming.ids[b]}") for a, b, t, _ in zip(*own, strict=True) if a != b
        ]
    if site_too:
        faults += on_site(take.location, coming, np.full(len(coming), take.crowd.is_planned))
    if not faults:
        return None
    time, who, what = min(faults)
    return Collision(f"person {coming.ids[who]} {what}", time, "Choose another time or way.")
