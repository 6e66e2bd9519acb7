"""Hard bodies: turn the moves that people want into moves on which nobody touches anything.

Each contact is a line that parts a body from another body, a moving disc or a wall. All three are convex,
so a straight move that ends on its own side of the line is clear at every instant. Moves are first pushed
over their lines together, which lets people slide and shove. Whatever is still across is then shortened,
which makes the result exact however dense the crowd.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Vectors
from ..geometry.proximity import close_pairs, points_within
from ..nav.walls import Walls
from .boundary import walls_near
from .dynamic_obstacles import Discs
from .state import pick

ROUNDING = 1e-9
ROUNDS = 6  # of pushing. More let a dense crowd slide where it would otherwise halt
HOPEFUL_ROUNDS = 6  # of shortening that count on the other body moving off
ESCAPE_ROUNDS = 60


class Contacts(NamedTuple):
    """Each demands that normal · (move of `body` - move of `other`) + gap is not negative."""

    body: Ints
    other: Ints | None  # None for what does not give way; its own move is then part of the gap
    normal: Vectors
    gap: Floats

    def slack(self, move: Vectors) -> Floats:
        relative = move[self.body] if self.other is None else move[self.body] - move[self.other]
        return self.gap + relative.real * self.normal.real + relative.imag * self.normal.imag


def keep_apart(
    place: Vectors,
    wanted: Vectors,
    radius: Floats,
    walls: Walls,
    discs: Discs | None = None,
    *,
    mobility: Floats | None = None,
    skin: float = 0.02,
    ghosts: bool = False,
    clearance: Floats | None = None,
    z: Floats | None = None,
) -> Vectors:
    """The moves to make in place of those `wanted`, everyone moving straight and steadily at once.

    Nobody who is clear of the walls ever touches one. Nobody who is clear of the others touches them or
    `discs`, unless a disc leaves no way out. Those who overlap already are eased apart.

    Two bodies share a push in the ratio of their `mobility` (positive; 1 by default). Pushing aims for a
    further `skin` between bodies.
    `ghosts` pass through one another, and still keep off walls and discs. Where a caller knows that no wall
    is within some `clearance` of a body's centre, that saves searching for one.
    """
    if not len(place):
        return wanted
    mobility = np.ones(len(place)) if mobility is None else mobility
    longest = float(np.abs(wanted).max()) + 2 * skin
    while True:
        solid = _with_walls(place, radius, walls, longest + skin, clearance, z)
        groups = [solid] if ghosts else [_between_bodies(place, wanted, radius, longest, skin, z), solid]
        refuge = np.zeros_like(place)  # moves that are known to be safe
        if discs is not None and len(discs.radius):
            passing = _with_discs(place, wanted, radius, discs, longest + skin, z)
            groups.insert(-1, passing)
            if (passing.gap < 0).any():
                refuge = _push(refuge, groups, mobility, skin, ESCAPE_ROUNDS)
                refuge = _shorten(refuge, np.zeros_like(place), [solid])
        needed = float(np.abs(refuge).max())
        if needed <= longest:
            break
        longest = 1.5 * needed  # a disc shoves someone farther than contacts were looked for
    pushed = _push(wanted, groups, mobility, skin, ROUNDS)
    pushed *= longest / np.maximum(np.abs(pushed), max(longest, ROUNDING))
    return _shorten(pushed, refuge, groups)


def _parting(apart: Vectors, closing: Vectors, touching: Floats) -> tuple[Vectors, Floats]:
    """Of the lines that part two discs now, the normal and gap of the one that hinders their moves least."""
    distance = np.abs(apart)
    outward = np.where(distance > 0, apart, 1.0) / np.where(distance > 0, distance, 1.0)
    end = (apart + closing) * outward.conj()
    least = touching / np.maximum(distance, touching)
    cos = np.minimum(np.maximum(end.real / np.maximum(np.abs(end), ROUNDING), least), 1.0)
    sin = np.copysign(np.sqrt(1 - cos * cos), end.imag)
    return outward * (cos + 1j * sin), distance * cos - touching


def _between_bodies(
    place: Vectors, move: Vectors, radius: Floats, longest: float, skin: float, z: Floats | None
) -> Contacts:
    body, other = close_pairs(place, 2 * (float(radius.max()) + longest) + skin, z)
    touching = radius[body] + radius[other] + skin
    normal, gap = _parting(place[body] - place[other], move[body] - move[other], touching)
    return Contacts(body, other, normal, gap + skin)


def _with_discs(
    place: Vectors, move: Vectors, radius: Floats, discs: Discs, reach: float, z: Floats | None
) -> Contacts:
    centre, sweep = discs.place, discs.move
    disc, body = points_within(
        place, centre, discs.radius + np.abs(sweep) + float(radius.max()) + reach, z, discs.z
    )
    normal, gap = _parting(
        place[body] - centre[disc], move[body] - sweep[disc], radius[body] + discs.radius[disc]
    )
    return Contacts(body, None, normal, gap - (sweep[disc] * normal.conj()).real)


def _with_walls(
    place: Vectors, radius: Floats, walls: Walls, reach: float, clearance: Floats | None, z: Floats | None
) -> Contacts:
    doubtful = np.arange(len(place)) if clearance is None else np.flatnonzero(clearance < radius + reach)
    body, wall, away = walls_near(walls, place[doubtful], float(radius.max()) + reach, pick(z, doubtful))
    body = doubtful[body]
    distance = np.abs(away)
    gap = distance - walls.thickness[wall] - radius[body]
    close = np.flatnonzero(gap < reach)
    return Contacts(body[close], None, away[close] / np.maximum(distance[close], ROUNDING), gap[close])


def _push(move: Vectors, groups: list[Contacts], mobility: Floats, skin: float, rounds: int) -> Vectors:
    """Push moves over their lines, a group at a time, so that the last group has the last word."""
    move, count = move.copy(), len(move)
    groups = [contacts for contacts in groups if len(contacts.body)]
    for _ in range(rounds):
        settled = True
        for contacts in groups:
            slack = contacts.slack(move)
            across = np.flatnonzero(slack < 0.9 * skin - ROUNDING)
            if not len(across):
                continue
            settled = False
            body, push = contacts.body[across], contacts.normal[across] * (skin - slack[across])
            if contacts.other is not None:
                other = contacts.other[across]
                push /= mobility[body] + mobility[other]
                body = np.concatenate([body, other])
                push = np.concatenate([push, -push]) * mobility[body]
            # Several pushes on one body overshoot if they are simply added.
            push *= np.minimum(1.5 / np.bincount(body)[body], 1.0)
            move.real += np.bincount(body, push.real, count)
            move.imag += np.bincount(body, push.imag, count)
        if settled:
            break
    return move


def _shorten(move: Vectors, refuge: Vectors, groups: list[Contacts]) -> Vectors:
    """Draw moves back towards `refuge` until no contact is across its line, or farther across than there."""
    extra = move - refuge
    # What does not give way comes first: no later shortening can undo it.
    for contacts in sorted(groups, key=lambda contacts: contacts.other is not None):
        if not len(contacts.body):
            continue
        contacts = contacts._replace(gap=np.maximum(contacts.slack(refuge), 0.0))
        done = 0
        while len(across := np.flatnonzero(contacts.slack(extra) < -ROUNDING)):
            body, normal, room = contacts.body[across], contacts.normal[across], contacts.gap[across]
            advance = -(extra[body] * normal.conj()).real
            total = advance
            if contacts.other is not None:
                other = contacts.other[across]
                both = np.stack([advance, (extra[other] * normal.conj()).real])
                if done < HOPEFUL_ROUNDS:
                    room = room - np.minimum(both, 0.0).sum(axis=0)
                body, advance = np.concatenate([body, other]), both.ravel()
                total, room = np.tile(np.maximum(both, 0.0).sum(axis=0), 2), np.tile(room, 2)
            share = np.ones(len(extra))
            np.minimum.at(share, body, np.where(advance > 0, room / total, 1.0))
            extra *= share
            done += 1
    return refuge + extra
