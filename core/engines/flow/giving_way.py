"""What a stream's people do about the few who are close, whom fields cannot see."""

from typing import NamedTuple

import numpy as np

from ...agents.local_avoidance import encounters, following_speed
from ...agents.neighbours import neighbours
from ...agents.recorder import TOLERANCE
from ...arrays import Bools, Floats, Ints, Vectors, chosen_rows
from ...geometry.vectors import capped, direction, total
from .people import People

FORESEEN = 0.55  # seconds. Neighbours are those who will be close by then, so oncomers are seen from afar
SIGHT = 0.9  # metres between two bodies
ARMS_LENGTH = 0.45
HORIZON = 3.0  # seconds within which a meeting is worth a step aside
BERTH = 0.12  # metres that people like between them as they pass
HASTE = 0.35  # seconds: no step aside is planned over less
ELBOWING = 0.3  # the tangent of the angle by which someone who is touched veers off

DEPTH = 0.38  # metres from one person to the next in a queue that stands
HEADWAY = 0.6  # seconds in which people would close the rest of the distance to the person in front
TRUST = 0.7  # the share of that person's speed that they count on
BRAKING = 0.3  # seconds in which they would close the gap between the bodies
LEAST_GAP = 0.05  # metres
SAME_WAY = 0.5  # the cosine between two headings above which one follows the other
STANDING = 0.1  # the share of their speed below which people count as standing


class InSight(NamedTuple):
    """Each pair once."""

    one: Ints
    other: Ints
    offset: Vectors  # from the one to the other
    touching: Floats  # the sum of their radii


class AtHand(NamedTuple):
    """Each pair at arm's length, both ways round."""

    person: Ints
    beside: Ints
    toward: Vectors  # a unit vector from the person
    gap: Floats  # between the bodies
    nearness: Floats  # 0 at arm's length, 1 when they touch

    def select(self, pairs: Ints) -> "AtHand":
        return chosen_rows(self, pairs)


def find_neighbours(people: People, scale: float) -> tuple[InSight, AtHand]:
    one, other = neighbours(people, 2 * float(people.radius.max()) + SIGHT * scale, after=FORESEEN)
    offset = people.place.take(other) - people.place.take(one)
    touching = people.radius.take(one) + people.radius.take(other) + 2 * TOLERANCE
    gap = np.abs(offset) - touching
    close = np.flatnonzero(gap < ARMS_LENGTH * scale)
    first, second, toward = one.take(close), other.take(close), direction(offset.take(close))
    gap = np.concatenate([gap.take(close)] * 2)
    return InSight(one, other, offset, touching), AtHand(
        np.concatenate([first, second]),
        np.concatenate([second, first]),
        np.concatenate([toward, -toward]),
        gap,
        np.minimum(1 - gap / (ARMS_LENGTH * scale), 1.0),
    )


def step_aside(pairs: InSight, wish: Vectors, readiness: Floats, scale: float) -> Vectors:
    """The change to `wish` that avoids those in sight. Two people share the trouble by their `readiness`."""
    berth = pairs.touching + BERTH * scale
    closing = wish.take(pairs.one) - wish.take(pairs.other)
    pair, aside, time, squarely = encounters(pairs.offset, closing, berth, HORIZON)
    rate = np.abs(closing.take(pair))
    # The step is done by half a berth before they are nearest, however squarely they meet.
    time = np.maximum(time + (squarely - 0.5) * berth.take(pair) / rate, 0.0)
    dodge = capped(aside * (1 / (time + HASTE)), 1.5 * rate)
    one, other = pairs.one.take(pair), pairs.other.take(pair)
    dodge *= 1 / (readiness.take(one) + readiness.take(other))
    return readiness * (total(one, dodge, len(wish)) - total(other, dodge, len(wish)))


def drift_apart(people: People, pairs: AtHand, wish: Vectors) -> Vectors:
    """The change to `wish` that takes people towards the side on which there is more room."""
    crowded = total(pairs.person, pairs.toward * (pairs.nearness * pairs.nearness), len(wish))
    return -1j * ELBOWING * wish * (crowded * people.heading.conj()).imag


def keep_distance(
    people: People,
    pairs: InSight,
    course: Vectors,
    *,
    remaining: Floats,
    margin: Floats,
    edging: Floats,
    scale: float,
) -> tuple[Floats, Bools]:
    """The speed that those in front allow each person along their `course`, and who stands in a queue.

    People wait `margin` behind those who go their way, in order of the cost that is `remaining` to a goal.
    Past anyone else they keep at least their `edging` speed, so that nobody waits for one who waits for them.
    """
    speed, queueing = np.full(len(people), np.inf), np.zeros(len(people), bool)
    depth, backwards = DEPTH * scale, course.conj()
    way = people.heading * np.isnan(people.spot.real)
    for back, front, sign in ((pairs.one, pairs.other, 1.0), (pairs.other, pairs.one, -1.0)):
        seen = pairs.offset * (sign * backwards).take(back)
        pair = np.flatnonzero((np.abs(seen.imag) < pairs.touching) & (seen.real > 0))
        behind, ahead, seen = back.take(pair), front.take(pair), seen.take(pair)
        gap = seen.real - np.sqrt(pairs.touching.take(pair) ** 2 - seen.imag**2) - margin.take(behind)
        drawing_off = (people.velocity.take(ahead) * backwards.take(behind)).real
        allowed = following_speed(np.maximum(gap - LEAST_GAP, 0.0), drawing_off, BRAKING)
        # The distance that people keep does not grow with the width of their shoulders.
        comfortable = following_speed(np.maximum(np.abs(seen) - depth, 0.0), drawing_off, HEADWAY, TRUST)
        allowed = np.where(np.abs(seen.imag) < depth, np.minimum(allowed, comfortable), allowed)
        waits = np.where(
            people.route.take(behind) == people.route.take(ahead),
            remaining.take(ahead) <= remaining.take(behind),
            (way.take(behind) * way.take(ahead).conj()).real > SAME_WAY,
        )
        queueing[behind[waits & (allowed < 1.5 * STANDING * people.pace.take(behind))]] = True
        np.minimum.at(speed, behind, np.where(waits, allowed, np.maximum(allowed, edging.take(behind))))
    return speed, queueing
