"""Who is close to whom in a step of a flow."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, chosen_rows
from ...geometry.proximity import close_pairs
from ...geometry.vectors import as_rows, direction
from .people import People

FORESEEN = 0.55  # seconds. Neighbours are those who will be close by then, so oncomers are seen from afar
SIGHT = 0.9  # metres between two bodies
ARMS_LENGTH = 0.45


class InSight(NamedTuple):
    """Each pair once."""

    one: Ints
    other: Ints
    offset: Floats  # from the one to the other
    touching: Floats  # the sum of their radii


class AtHand(NamedTuple):
    """Each pair at arm's length, both ways round."""

    person: Ints
    beside: Ints
    toward: Floats  # a unit vector from the person
    gap: Floats  # between the bodies
    nearness: Floats  # 0 at arm's length, 1 when they touch

    def select(self, pairs: Ints) -> "AtHand":
        return chosen_rows(self, pairs)


def find_neighbours(people: People, scale: float) -> tuple[InSight, AtHand]:
    soon = people.place + people.velocity * FORESEEN
    one, other = close_pairs(as_rows(soon), 2 * float(people.radius.max()) + SIGHT * scale)
    offset = people.place.take(other) - people.place.take(one)
    touching = people.radius.take(one) + people.radius.take(other)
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
