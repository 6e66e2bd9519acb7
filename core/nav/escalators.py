"""Escalators and moving walkways: straight belts that run one way, and that are boarded at their ends."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..geometry.plane import cross, dot, left_of, length, unit
from ..tracks import MOMENT, Tracks
from .plan import EscalatorPlan, Mesh

ABOARD = 0.9  # metres above or below a belt that still mean it


class Escalators:
    def __init__(self, plans: Sequence[EscalatorPlan] = ()) -> None:
        self.starts = np.reshape([plan.start for plan in plans], (-1, 3))
        self.ends = np.reshape([plan.end for plan in plans], (-1, 3))
        self.width = np.array([plan.width for plan in plans])
        self.speed = np.array([plan.speed for plan in plans])  # along the slope
        self.titles = tuple(plan.title(index) for index, plan in enumerate(plans))
        span = self.ends - self.starts
        self.heading, self.run, self.rise = unit(span[:, :2]), length(span), span[:, 2]
        self.velocity = span[:, :2] * (self.speed / np.hypot(self.run, self.rise))[:, None]  # in plan

    def __len__(self) -> int:
        return len(self.width)

    def at(self, points: Floats, z: Floats) -> Ints:
        """The number of the belt under each place, or -1."""
        found = np.full(len(points), -1, np.int64)
        for belt in range(len(self)):
            share = self.share(belt, points)
            aside = cross(self.heading[belt], points - self.starts[belt, :2])
            over = z - self.starts[belt, 2] - share * self.rise[belt]
            on = (np.abs(share - 0.5) <= 0.5) & (np.abs(aside) <= self.width[belt] / 2)
            found[on & (np.abs(over) <= ABOARD)] = belt
        return found

    def share(self, belt: Ints | int, points: Floats) -> Floats:
        """How far each point has come along its belt, from 0 to 1."""
        return dot(points[:, :2] - self.starts[belt, :2], self.heading[belt]) / self.run[belt]

    def smoothed(self, points: Floats, z: Floats) -> Floats:
        """Heights, with a belt's own slope in place of any steps that are modelled on it."""
        on = np.flatnonzero((belt := self.at(points, z)) >= 0)
        z[on] = self.starts[belt[on], 2] + self.share(belt[on], points[on]) * self.rise[belt[on]]
        return z

    @property
    def sides(self) -> Floats:
        """(2n, 2, 3): the right side of each belt, then its left."""
        aside = np.column_stack([left_of(self.heading) * self.width[:, None] / 2, np.zeros(len(self))])
        lines = np.stack([self.starts, self.ends], axis=1)
        return np.stack([lines - aside[:, None], lines + aside[:, None]], axis=1).reshape(-1, 2, 3)

    def mesh(self) -> Mesh:
        """The belts as ground, so that a set needs no model of them."""
        corners = 4 * np.arange(len(self))[:, None, None] + np.array([[0, 1, 3], [0, 3, 2]])
        return Mesh(vertices=self.sides.reshape(-1, 3), triangles=corners.reshape(-1, 3))

    def against(self, centres: Floats, z: Floats, links: Ints) -> Bools:
        """For (ways, cells) links between places: whether each runs against a belt."""
        aboard = self.at(centres, z)
        way, here = np.nonzero((aboard >= 0) | (aboard[links] >= 0))
        there = links[way, here]
        belt = np.where(aboard[here] >= 0, aboard[here], aboard[there])
        backwards = dot(unit(centres[there] - centres[here]), self.heading[belt]) < -0.5
        # However the cells lie, no link leads back across the middle.
        backwards |= (self.share(belt, centres[here]) > 0.5) & (self.share(belt, centres[there]) <= 0.5)
        against = np.zeros(links.shape, bool)
        against[way, here] = backwards
        return against

    def carrying(self, tracks: Tracks) -> Tracks:
        """With a point wherever someone steps on or off, and the state `carried` between."""
        if not len(self) or not len(tracks):
            return tracks
        rows, place = tracks.move_rows, tracks.position
        lasts = tracks.time[rows + 1] - tracks.time[rows]
        found = [(np.arange(len(place)), np.zeros(len(place)))]
        for belt in range(len(self)):
            before, after = self.share(belt, place[rows, :2]), self.share(belt, place[rows + 1, :2])
            for end in (1e-6, 1 - 1e-6):
                move = np.flatnonzero((before < end) != (after < end))
                share = (end - before[move]) / (after - before)[move]
                met = place[rows[move]] + (place[rows[move] + 1] - place[rows[move]]) * share[:, None]
                is_new = (self.at(met[:, :2], met[:, 2]) == belt) & (
                    np.minimum(share, 1 - share) * lasts[move] > 2 * MOMENT
                )
                found.append((rows[move[is_new]], share[is_new]))
        row, share = (np.concatenate(column) for column in zip(*found, strict=True))
        order = np.lexsort((share, row))
        row, share = row[order], share[order]
        after = row + (share > 0)
        position = place[row] + (place[after] - place[row]) * share[:, None]
        starts = row.searchsorted(tracks.starts)
        middle = (position + np.roll(position, -1, axis=0)) / 2
        carried = np.append(length(self.velocity), 0.0)[self.at(middle[:, :2], middle[:, 2])]
        carried[starts[1:] - 1] = carried[starts[1:] - 2]
        states = {name: state[row] for name, state in tracks.states.items()}
        return replace(
            tracks,
            starts=starts,
            time=tracks.time[row] + (tracks.time[after] - tracks.time[row]) * share,
            position=position,
            states=states | ({"carried": carried} if carried.any() else {}),
        )
