"""What people do about the few who are close: step aside in good time, and keep a distance behind.

Fields cannot see single people. Without this a crowd would shove where a real one queues and weaves.
"""

import numpy as np

from ...arrays import Array, Bools, Floats, Ints
from ...geometry.vectors import total
from .neighbours import AtHand, InSight
from .people import People

HORIZON = 3.0  # seconds within which a meeting is worth a step aside
BERTH = 0.12  # metres that people like between them as they pass
HASTE = 0.35  # seconds: no step aside is planned over less
KEEP_RIGHT = 0.03  # metres by which those who meet head-on favour one side
ELBOWING = 0.3  # the tangent of the angle by which someone who is touched veers off

DEPTH = 0.38  # metres from one person to the next in a queue that stands
HEADWAY = 0.6  # seconds in which people would close the rest of the distance to the person in front
TRUST = 0.7  # the share of that person's speed that they count on
BRAKING = 0.3  # seconds in which they would close the gap between the bodies
LEAST_GAP = 0.05  # metres
SAME_WAY = 0.5  # the cosine between two headings above which one follows the other
STANDING = 0.1  # the share of their speed below which people count as standing


def step_aside(pairs: InSight, wish: Floats, readiness: Floats, scale: float) -> Floats:
    """The change to `wish` that avoids those in sight. Two people share the trouble by their `readiness`."""
    closing = wish.take(pairs.one) - wish.take(pairs.other)
    pair, dodge = _sidesteps(pairs.offset, closing, pairs.touching + BERTH * scale)
    one, other = pairs.one.take(pair), pairs.other.take(pair)
    dodge *= 1 / (readiness.take(one) + readiness.take(other))
    return readiness * (total(one, dodge, len(wish)) - total(other, dodge, len(wish)))


def drift_apart(people: People, pairs: AtHand, wish: Floats) -> Floats:
    """The change to `wish` that takes people towards the side on which there is more room."""
    crowded = total(pairs.person, pairs.toward * (pairs.nearness * pairs.nearness), len(wish))
    return -1j * ELBOWING * wish * (crowded * people.heading.conj()).imag


def keep_distance(
    people: People,
    pairs: InSight,
    course: Floats,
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
        drawing_off = np.maximum((people.velocity.take(ahead) * backwards.take(behind)).real, 0.0)
        allowed = np.maximum(gap - LEAST_GAP, 0.0) / BRAKING + drawing_off
        # The distance that people keep does not grow with the width of their shoulders.
        comfortable = np.maximum(np.abs(seen) - depth, 0.0) / HEADWAY + TRUST * drawing_off
        allowed = np.where(np.abs(seen.imag) < depth, np.minimum(allowed, comfortable), allowed)
        waits = np.where(
            people.route.take(behind) == people.route.take(ahead),
            remaining.take(ahead) <= remaining.take(behind),
            (way.take(behind) * way.take(ahead).conj()).real > SAME_WAY,
        )
        queueing[behind[waits & (allowed < 1.5 * STANDING * people.pace.take(behind))]] = True
        np.minimum.at(speed, behind, np.where(waits, allowed, np.maximum(allowed, edging.take(behind))))
    return speed, queueing


def _sidesteps(offset: Floats, closing: Floats, berth: Floats) -> tuple[Ints, Array]:
    """The pairs who will pass too close, and the change to `closing` that opens the gap by then."""
    rate = np.abs(closing)
    seen, width = (
        offset * closing.conj(),
        berth * rate,
    )  # along and across their relative path, times the rate
    pair = np.flatnonzero(
        (np.abs(seen.imag) < width) & (seen.real > 0) & (seen.real < HORIZON * rate * rate + width)
    )
    rate, berth = rate.take(pair), berth.take(pair)
    seen = seen.take(pair) * (1 / rate)
    side = np.where(seen.imag > -KEEP_RIGHT, 1.0, -1.0)
    until = np.maximum(seen.real - berth / 2, 0.0) / rate + HASTE
    return pair, closing.take(pair) * (
        -1j * side * np.minimum((berth - side * seen.imag) / (until * rate), 1.5)
    )
