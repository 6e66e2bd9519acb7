"""What a stream's people do about the few who are close, whom fields cannot see."""

from typing import NamedTuple

import numpy as np

from ...agents.local_avoidance import encounters, following_speed
from ...agents.neighbours import neighbours
from ...agents.recorder import TOLERANCE
from ...arrays import Bools, Floats, Ints, Vectors, chosen_rows, sums
from ...geometry.vectors import capped, direction, total
from .people import People

FORESEEN = 0.55  # seconds. Neighbours are those who will be close by then, so oncomers are seen from afar
SIGHT = 0.9  # metres between two bodies
ARMS_LENGTH = 0.45
HORIZON = 3.0  # seconds within which a meeting is worth a step aside
KEEPING, TIE = 0.2, 0.03  # metres to the wrong side that people cross to keep to theirs; and in any case
BERTH = 0.2  # metres that people like between them as they pass
NOTICING = 0.5  # seconds
HASTE = 0.35  # seconds: no step aside is planned over less
ELBOWING = 0.3  # the tangent of the angle by which someone who is touched veers off
LOOSENING = 0.2  # m/s at which they back away from each who touches them, where streams mingle

MERGING, MERGE_WITHIN = 0.07, 0.3  # metres: how far a way must veer into another's, from how far beside it
ZIP, ZIP_HEADWAY, ZIP_TRUST = 0.62, 0.22, 0.9  # as the next three, behind someone who is let in
PATIENCE = 4.0  # seconds of standing
DEPTH = 0.43  # metres from one person to the next in a queue that stands
HEADWAY = 0.35  # seconds in which people would close the rest of the distance to the person in front
TRUST = 0.8  # the share of that person's speed that they count on
BRAKING = 0.23  # seconds in which they would close the gap between the bodies
LEAST_GAP = 0.03  # metres
SAME_WAY = 0.5  # the cosine between two headings above which one follows the other
STANDING = 0.1  # the share of their speed below which people count as standing


class InSight(NamedTuple):
    """Each pair once."""

    one: Ints
    other: Ints
    offset: Vectors  # from the one to the other
    touching: Floats  # the sum of their radii
    opposed: Floats  # 0 for those who go the same way, 1 for those who meet head-on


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
    opposed = (1 - (people.heading.take(one) * people.heading.take(other).conj()).real) / 2
    opposed *= people.route.take(one) != people.route.take(other)
    return InSight(one, other, offset, touching, opposed), AtHand(
        np.concatenate([first, second]),
        np.concatenate([second, first]),
        np.concatenate([toward, -toward]),
        gap,
        np.minimum(1 - gap / (ARMS_LENGTH * scale), 1.0),
    )


def notice_crossers(people: People, pairs: InSight, interval: float) -> None:
    """Bring `mingling` up to date."""
    count, crossing = len(people), np.minimum(3 * pairs.opposed, 1.0)
    crossers = sums(pairs.one, crossing, count) + sums(pairs.other, crossing, count)
    everyone = np.bincount(pairs.one, minlength=count) + np.bincount(pairs.other, minlength=count)
    people.mingling += (crossers / (everyone + 0.5) - people.mingling) * min(interval / NOTICING, 1.0)


def step_aside(people: People, pairs: InSight, wish: Vectors, readiness: Floats, scale: float) -> Vectors:
    """The change to `wish` that avoids those in sight. Two people share the trouble by their `readiness`."""
    berth = pairs.touching + BERTH * scale
    bias = (people.side.take(pairs.one) * pairs.opposed) * (KEEPING * scale) + TIE
    closing = wish.take(pairs.one) - wish.take(pairs.other)
    pair, aside, time, squarely = encounters(pairs.offset, closing, berth, HORIZON, bias)
    rate = np.abs(closing.take(pair))
    # The step is done by half a berth before they are nearest, however squarely they meet.
    time = np.maximum(time + (squarely - 0.5) * berth.take(pair) / rate, 0.0)
    dodge = capped(aside * (1 / (time + HASTE)), 1.5 * rate)
    one, other = pairs.one.take(pair), pairs.other.take(pair)
    dodge *= 1 / (readiness.take(one) + readiness.take(other))
    return readiness * (total(one, dodge, len(wish)) - total(other, dodge, len(wish)))


def drift_apart(people: People, pairs: AtHand, wish: Vectors) -> tuple[Vectors, Vectors]:
    """Two changes to `wish`: towards the side with more room, and among crossers, away from all who are near.

    The second keeps streams that mingle loose enough to pass through each other.
    """
    crowded = total(pairs.person, pairs.toward * (pairs.nearness * pairs.nearness), len(wish))
    sideways = -1j * ELBOWING * wish * (crowded * people.heading.conj()).imag
    return sideways, crowded * (-LOOSENING * np.minimum(3 * people.mingling, 1.0) * ~people.halted)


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

    People wait `margin` behind those who go their way, and where two ways merge they take turns like a zip.
    Past anyone else they keep at least their `edging` speed, so that nobody waits for one who waits for them.
    """
    speed, queueing = np.full(len(people), np.inf), np.zeros(len(people), bool)
    follow, behind, ahead, offset = _in_line(people, pairs, remaining)
    back = course.take(behind).conj()
    seen, touching = offset * back, pairs.touching.take(follow)
    veering = -(people.heading.take(ahead) * back).imag * seen.imag
    pair = np.flatnonzero(
        (seen.real > 0) & (np.abs(seen.imag) < touching + MERGE_WITHIN * scale * (veering > MERGING * scale))
    )
    behind, ahead, back = behind.take(pair), ahead.take(pair), back.take(pair)
    seen, touching = seen.take(pair), touching.take(pair)
    velocity, distance = people.velocity.take(ahead), np.abs(seen)
    drawing_off = (velocity * back).real
    allowed = following_speed(np.maximum(distance - DEPTH * scale, 0.0), drawing_off, HEADWAY, TRUST)
    allowed = np.minimum(allowed, _braking_speed(seen, touching, margin.take(behind), drawing_off))
    allowed[np.abs(seen.imag) >= touching] = np.inf
    zipper = following_speed(distance - ZIP * scale, np.abs(velocity), ZIP_HEADWAY, ZIP_TRUST)
    allowed = np.where(veering.take(pair) > MERGING * scale, np.minimum(allowed, zipper), allowed)
    queueing[behind[allowed < 1.5 * STANDING * people.pace.take(behind)]] = True
    np.minimum.at(speed, behind, allowed)

    one, other, offset, touching, _ = chosen_rows(pairs, np.flatnonzero(pairs.opposed >= (1 - SAME_WAY) / 2))
    for me, crosser, toward in ((one, other, offset), (other, one, -offset)):
        back = course.take(me).conj()
        seen = toward * back
        pair = np.flatnonzero((np.abs(seen.imag) < touching) & (seen.real > 0))
        me, drawing_off = me.take(pair), (people.velocity.take(crosser.take(pair)) * back.take(pair)).real
        allowed = _braking_speed(seen.take(pair), touching.take(pair), margin.take(me), drawing_off)
        np.minimum.at(speed, me, np.maximum(allowed, edging.take(me)))
    return speed, queueing


def _in_line(people: People, pairs: InSight, remaining: Floats) -> tuple[Ints, Ints, Ints, Vectors]:
    """The pairs who go the same way: which they are, who is behind, who is ahead, and the offset to them.

    Whoever is farther along their mean heading goes first, which no grid can upset. That order may run in a
    ring, so those who have long stood go by the cost that is `remaining`, as do those with a claim.
    """
    follow = np.flatnonzero(pairs.opposed < (1 - SAME_WAY) / 2)
    one, other, offset = pairs.one.take(follow), pairs.other.take(follow), pairs.offset.take(follow)
    lead = (offset * (people.heading.take(one) + people.heading.take(other)).conj()).real
    by_rank = (people.stalled > PATIENCE) | (remaining < 0)
    ranked = np.flatnonzero(by_rank.take(one) | by_rank.take(other))
    ranked = ranked[people.route.take(one.take(ranked)) == people.route.take(other.take(ranked))]
    lead[ranked] = remaining.take(one.take(ranked)) - remaining.take(other.take(ranked))
    swap = lead < 0
    return follow, np.where(swap, other, one), np.where(swap, one, other), np.where(swap, -offset, offset)


def _braking_speed(seen: Vectors, touching: Floats, margin: Floats, drawing_off: Floats) -> Floats:
    """The speed at which one stops short of a body that is `seen` ahead."""
    gap = seen.real - np.sqrt(np.maximum(touching**2 - seen.imag**2, 0.0)) - margin - LEAST_GAP
    return following_speed(np.maximum(gap, 0.0), drawing_off, BRAKING)
