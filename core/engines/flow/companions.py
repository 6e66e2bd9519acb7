"""People who walk together: abreast where there is room, and near each other in a crush."""

import numpy as np

from ...agents.spawning import Plot, Taken, spaced_out
from ...arrays import Floats, Ints, Vectors, count_up, sums
from ...geometry.vectors import capped, direction, total
from .people import People

ABREAST = 0.72  # metres from one to the next, as real companions walk
CLOSING = 1.2  # seconds in which they would make up the way to their places
EFFORT = 0.3  # the share of their speed that they give to that, so that the goal always wins
LOST = (4.0, 8.0)  # metres from the others over which someone gives up


def parties(count: int, shares: Floats, random: np.random.Generator) -> Ints:
    """For each of `count` people in a row, the place in the row of the first of their party."""
    if shares[0] == 1:
        return np.arange(count)
    _, member = count_up(random.choice(len(shares), count, p=shares) + 1)
    return np.arange(count) - member[:count]


def in_order_of_nearness(place: Vectors) -> Vectors:
    """Up one strip and down the next, so that those who follow each other in the list stand close."""
    each = (np.ptp(place.real) + 1) * (np.ptp(place.imag) + 1) / len(place)
    strip = ((place.real - place.real.min()) / (1.7 * each**0.5)).astype(np.int64)
    return place[np.lexsort((np.where(strip % 2, -place.imag, place.imag), strip))]


def side_by_side(
    place: Vectors, first: Ints, way: Vectors, plot: Plot, radius: float, scale: float
) -> Vectors:
    """Move people to beside the `first` of their party, who is going `way`, wherever that is free."""
    place, member = place.copy(), np.arange(len(place)) - first
    for hand in (1, -1):
        for turn in range(1, int(member.max(initial=0)) + 1):
            who = np.flatnonzero(member == turn)
            who = who[np.abs(place[who] - place[first[who]]) > (turn + 0.01) * ABREAST * scale]
            side = hand * ((turn + 1) // 2) * (1 if turn % 2 else -1)
            beside = place[first[who]] + 1j * way[first[who]] * side * max(ABREAST * scale, 2.1 * radius)
            free = Taken.nobody().plus(place, radius).leaves_free(beside, radius)
            free &= plot.admits(beside) & spaced_out(beside, 2 * radius)
            place[who[free]] = beside[free]
    return place


def keep_company(people: People, wish: Vectors, roominess: Floats, scale: float) -> Vectors:
    """`wish`, drawn towards each person's place in a rank. They keep the order in which they now walk."""
    _, party, size = np.unique(people.party, return_inverse=True, return_counts=True)
    way = direction(total(party, wish, len(size)))[party]
    seen = (people.place - (total(party, people.place, len(size)) / size)[party]) * way.conj()
    rank = np.empty(len(people))
    rank[np.lexsort((seen.imag, party))] = count_up(size)[1]
    aside = (rank - (size[party] - 1) / 2) * ABREAST * scale * roominess
    heed = np.interp(np.abs(seen), np.multiply(LOST, scale), (1.0, 0.0))
    if people.z is not None:
        heed *= np.abs(people.z - (sums(party, people.z) / size)[party]) < 1.0
    pull = (1j * aside - seen) * way * (heed / CLOSING)
    return wish + capped(pull, EFFORT * np.abs(wish))
