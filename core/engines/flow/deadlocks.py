"""Taking turns: how a crowd of hard bodies gets out of a deadlock.

In the open, streams thread through each other. Where they block each other at a wall, the one without
precedence grows wary: it steps out of the way and opens its ranks, and the word spreads back through it. The
other presses on. Within a stream, two who are wedged in a door go in the order of the queue.
"""

import math

import numpy as np

from ...arrays import Floats, Ints, Vectors
from ...geometry.vectors import capped, direction, total
from .giving_way import (
    BRAKING,
    SAME_WAY,
    AtHand,
    drift_apart,
    find_neighbours,
    keep_distance,
    notice_crossers,
    step_aside,
)
from .people import People
from .steering import NearWalls, slide

STALL = 1.0  # seconds of standing after which those who are crossed are in a deadlock
WORD_SPREADS = 0.93  # the share of a neighbour's wariness that people take on
CALMING = 3.0  # seconds
WARY_GAP = 0.3  # metres more that wary people keep from the person in front
OPENING = 0.6  # the share of that which they make for on all sides
HOLDING_BACK = 0.3  # the share of their speed that wary people give up
EDGING, PRESSING_ON, YIELDING = 0.5, 0.6, 0.5  # shares of a person's speed
WEDGED = 1.6  # seconds of standing with nobody to wait for
INSISTING = 1.0  # seconds for which they then go first, so that two do not take turns for ever
FIRST = 1e9  # more than any way costs


def give_way(
    people: People,
    wish: Vectors,
    *,
    remaining: Floats,
    precedence: Ints,
    walls: NearWalls,
    scale: float,
    interval: float,
) -> Vectors:
    """The velocities to take in place of `wish`."""
    in_sight, at_hand = find_neighbours(people, scale)
    notice_crossers(people, in_sight, interval)
    remaining = remaining - FIRST * (people.insists > 0)
    ahead_of = precedence.take(at_hand.beside) - precedence.take(at_hand.person)
    hemmed_in = np.zeros(len(people), bool)
    hemmed_in[walls.person] = True
    hemmed_in = hemmed_in.take(at_hand.person) | hemmed_in.take(at_hand.beside)
    crossed = _in_the_way(people, at_hand.select(np.flatnonzero((ahead_of > 0) & hemmed_in)), wish)
    pressing = _spread_the_word(people, at_hand, ahead_of, crossed.person, interval)

    speed = np.maximum(np.abs(wish), PRESSING_ON * pressing * people.pace * ~people.halted)
    speed *= 1 - HOLDING_BACK * people.wary
    wish = direction(wish) * speed
    readiness = speed * (1 - 0.9 * pressing) + 1e-9
    sideways, loosening = drift_apart(people, at_hand, wish)
    courtesy = step_aside(people, in_sight, wish, readiness, scale) + sideways
    velocity = capped(wish + courtesy * (people.insists <= 0), speed)
    slide(velocity, walls)
    margin = WARY_GAP * scale * people.wary
    edging = np.maximum(EDGING, PRESSING_ON * pressing) * people.pace
    allowed, queueing = keep_distance(
        people, in_sight, direction(velocity), remaining=remaining, margin=margin, edging=edging, scale=scale
    )
    velocity = capped(velocity, allowed) + loosening

    blocked = (people.stalled > 0) & ~queueing & (people.wary < 0.5)
    people.blocked = np.maximum(people.blocked + np.where(blocked, interval, -interval / 2), 0.0)
    people.blocked[people.blocked > 2 * WEDGED] = 0.0  # the others are given their chance
    people.insists = np.where(blocked & (people.blocked > WEDGED), INSISTING, people.insists - interval)
    if (insists := people.insists > 0).any():
        pairs = at_hand.select(np.flatnonzero(insists.take(at_hand.beside) & (ahead_of == 0)))
        behind = remaining.take(pairs.person) > remaining.take(pairs.beside)
        pairs = pairs.select(
            np.flatnonzero(behind & (pairs.nearness > 0.7) & (_ahead(people, pairs).real > -0.8))
        )
        people.insists[pairs.person] = people.blocked[pairs.person] = 0.0
        velocity = _make_way(people, velocity, pairs.person, -pairs.toward * 0.6)
    if people.wary.any():
        seen = _ahead(people, crossed)
        aside = people.heading.take(crossed.beside) * (0.6 * seen.real + 1j * np.copysign(1.0, seen.imag))
        velocity = _make_way(
            people, velocity, crossed.person, aside * np.minimum(1.5 * crossed.nearness, 1.0) * seen.real
        )
        squeeze = OPENING * margin.take(at_hand.person) - at_hand.gap
        pair = np.flatnonzero(squeeze > 0)
        push = at_hand.toward.take(pair) * (squeeze.take(pair) * (OPENING / BRAKING))
        velocity -= total(at_hand.person.take(pair), push, len(people))
    slide(velocity, walls)
    return velocity


def _ahead(people: People, pairs: AtHand) -> Vectors:
    """The direction to each person as the one beside them sees it: 1 is dead ahead, i is to the left."""
    return -pairs.toward * people.heading.take(pairs.beside).conj()


def _in_the_way(people: People, pairs: AtHand, wish: Vectors) -> AtHand:
    """The pairs in which the person goes another way, and holds up the one beside them."""
    held_up = (people.stalled > STALL) & (wish != 0) & ~people.halted
    pairs = pairs.select(np.flatnonzero(held_up.take(pairs.beside)))
    crosses = (people.heading.take(pairs.person) * people.heading.take(pairs.beside).conj()).real < SAME_WAY
    return pairs.select(np.flatnonzero(crosses & (_ahead(people, pairs).real > 0.3)))


def _spread_the_word(people: People, pairs: AtHand, ahead_of: Ints, alarmed: Ints, interval: float) -> Floats:
    """Update who is wary. Give, from 0 to 1, how far each person is being made way for."""
    wary, pressing = people.wary, np.zeros(len(people))
    wary *= math.exp(-interval / CALMING) * (wary > 0.03)
    wary[alarmed] = 1.0
    if wary.any():
        telling = np.flatnonzero((wary > 0).take(pairs.person))
        word, hearer, defers = (
            wary.take(pairs.person.take(telling)),
            pairs.beside.take(telling),
            ahead_of.take(telling) > 0,
        )
        np.maximum.at(pressing, hearer, word * defers)
        np.maximum.at(wary, hearer, word * ~defers * WORD_SPREADS)
    return pressing


def _make_way(people: People, velocity: Vectors, person: Ints, steps: Vectors) -> Vectors:
    step = capped(total(person, steps, len(people)), 1.0)
    return velocity * np.maximum(1 - 2 * np.abs(step), 0.0) + step * (YIELDING * people.pace)
