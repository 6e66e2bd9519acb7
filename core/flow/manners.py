"""What people do about the few who are close: step aside in good time, and keep a distance behind.

Fields cannot see single people. Without this a crowd would press and shove where a real one queues and weaves.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..movers import Discs
from ..pairs import as_complex, as_rows, close_pairs, points_within
from ..vectors import capped, total
from ..vectors import direction as unit
from .people import People
from .steering import NearWalls, slide

FORESEEN = 0.55  # seconds. Neighbours are those who will be close by then, so oncomers are seen from afar
SIGHT = 0.95  # metres between two bodies
BERTH = 0.12  # metres that people like between them as they pass
HASTE = 0.35  # seconds: no step aside is planned over less
KEEP_RIGHT = 0.03  # metres by which those who meet head-on favour one side
HEADWAY = 0.5  # seconds behind the person in front
EDGING = 0.3  # the share of their speed at which people edge past those who go another way
SAME_WAY = 0.0  # the cosine between two headings above which one follows the other
MOVER_HORIZON = 3.0  # seconds
MOVER_BERTH = 0.25  # metres
PATIENCE = 2.0  # seconds of deadlock after which someone steps back


def give_way(people: People, wish: Floats, remaining: Floats, walls: NearWalls, scale: float) -> Floats:
    """The velocities to take in place of `wish`. `remaining` is the cost to a goal, which orders a queue."""
    count = len(people)
    soon = people.place + people.velocity * FORESEEN
    one, other = close_pairs(as_rows(soon), 2 * float(people.radius.max()) + SIGHT * scale)
    offset = people.place.take(other) - people.place.take(one)
    touching = people.radius.take(one) + people.radius.take(other)

    speed = np.abs(wish)
    pair, dodge = _sidesteps(
        offset, wish.take(one) - wish.take(other), touching + BERTH * scale, KEEP_RIGHT * scale
    )
    first, second = one.take(pair), other.take(pair)
    share = speed.take(first) / (speed.take(first) + speed.take(second))
    velocity = wish + total(first, dodge * share, count) - total(second, dodge * (1 - share), count)
    velocity = capped(velocity, 1.1 * speed)
    slide(velocity, walls)

    course, limit = unit(velocity), np.abs(velocity)
    for back, front, apart in ((one, other, offset), (other, one, -offset)):
        seen = apart * course.take(back).conj()
        pair = np.flatnonzero((np.abs(seen.imag) < touching) & (seen.real > 0))
        behind, ahead, seen = back.take(pair), front.take(pair), seen.take(pair)
        gap = seen.real - np.sqrt(touching.take(pair) ** 2 - seen.imag**2)
        allowed = np.maximum(gap - 0.03, 0.0) / HEADWAY
        follows = (people.heading.take(behind) * people.heading.take(ahead).conj()).real > SAME_WAY
        same = people.stream.take(behind) == people.stream.take(ahead)
        follows = np.where(same, remaining.take(ahead) < remaining.take(behind), follows)
        allowed = np.where(follows, allowed, np.maximum(allowed, EDGING * people.pace.take(behind)))
        np.minimum.at(limit, behind, allowed)
    return course * limit


def avoid_movers(people: People, wish: Floats, discs: Discs, step: float) -> Floats:
    """The change to `wish` that takes people out of the path of heroes and earlier crowds."""
    centre, velocity = as_complex(discs.position), as_complex(discs.move) / step
    sweep = velocity * (MOVER_HORIZON / 2)
    reach = discs.radius + np.abs(sweep) + float((people.radius + people.pace).max()) + MOVER_BERTH
    disc, person = points_within(as_rows(people.place), as_rows(centre + sweep), reach)
    offset, closing = centre[disc] - people.place[person], wish[person] - velocity[disc]
    pair, dodge = _sidesteps(
        offset, closing, discs.radius[disc] + people.radius[person] + MOVER_BERTH, KEEP_RIGHT
    )
    return total(person[pair], dodge, len(people))


def _sidesteps(offset: Floats, closing: Floats, berth: Floats, bias: float) -> tuple[Ints, Floats]:
    """The pairs who will pass too close, and the change to `closing` that opens the gap by then."""
    rate = np.abs(closing)
    seen = offset * closing.conj()  # along and across their relative path, times the rate
    pair = np.flatnonzero(
        (np.abs(seen.imag) < berth * rate)
        & (seen.real > 0)
        & (seen.real < MOVER_HORIZON * rate**2 + berth * rate)
    )
    rate, berth = rate.take(pair), berth.take(pair)
    seen = seen.take(pair) / rate
    side = np.where(seen.imag > -bias, 1.0, -1.0)
    until = np.maximum(seen.real - berth / 2, 0.0) / rate + HASTE
    return pair, closing.take(pair) * (
        -1j * side * np.minimum((berth - side * seen.imag) / (until * rate), 1.5)
    )
