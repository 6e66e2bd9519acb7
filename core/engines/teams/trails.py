"""Where each leader has been: evenly spaced crumbs, each with the way that the team faced there."""

import numpy as np

from ...arrays import Floats, Ints, Vectors
from ...geometry.vectors import TINY, as_rows, direction
from ...nav.site import Ground


class Trails:
    def __init__(self, teams: int, spacing: float, length: float, ground: Ground | None) -> None:
        """With a `ground`, crumbs have heights."""
        self.spacing, self.crumbs = spacing, int(length / spacing) + 3
        self._place, self._heading = np.zeros((2, teams, self.crumbs), complex)
        self._newest = np.zeros(teams, np.int64)  # each row is a ring
        self.tip, self.heading = np.zeros(teams, complex), np.ones(teams, complex)
        self._beyond = np.zeros(teams)  # from the newest crumb to the tip
        self._ground, self._z = ground, np.zeros((teams, self.crumbs if ground else 0))

    @property
    def lags(self) -> Floats:
        """How far behind the tip the crumbs of a fresh trail lie."""
        return np.arange(self.crumbs) * self.spacing

    def lay(self, teams: Ints, places: Vectors, headings: Vectors, z: Floats | None) -> None:
        """Begin again, from a row for each team with a crumb for each of `lags`. `z` is that of the tips."""
        if self._ground is not None:
            heights = self._ground.follow(as_rows(places.ravel()), np.arange(len(teams) + 1) * self.crumbs, z)
            self._z[teams] = heights.reshape(places.shape)[:, ::-1]
        self._place[teams], self._heading[teams] = places[:, ::-1], headings[:, ::-1]
        self._newest[teams], self._beyond[teams] = self.crumbs - 1, 0.0
        self.tip[teams], self.heading[teams] = places[:, 0], headings[:, 0]

    def lay_arcs(
        self, teams: Ints, tip: Vectors, heading: Vectors, z: Floats | None, curvature: Floats | float = 0.0
    ) -> None:
        """Begin again, as if each leader had come along an arc, or straight."""
        headings = heading[:, None] * np.exp(-1j * np.multiply.outer(curvature, self.lags))
        self.lay(teams, tip[:, None] - self.spacing * (headings.cumsum(axis=1) - headings), headings, z)

    def extend(self, teams: Ints, tip: Vectors, heading: Vectors, z: Floats | None) -> None:
        self.tip[teams], self.heading[teams] = tip, heading
        for _ in range(self.crumbs):
            last = self._place[teams, self._newest[teams]]
            onward = self.tip[teams] - last
            self._beyond[teams] = np.abs(onward)
            due = self._beyond[teams] >= self.spacing
            if not due.any():
                break
            teams = teams[due]
            self._newest[teams] = newest = (self._newest[teams] + 1) % self.crumbs
            self._place[teams, newest] = last[due] + direction(onward[due]) * self.spacing
            self._heading[teams, newest] = self.heading[teams]
            if z is not None:
                self._z[teams, newest] = z = z[due]

    def heights(self, teams: Ints, lag: Floats | float) -> Floats | None:
        """Those of the crumbs nearest to `lag` metres behind each team's tip."""
        if self._ground is None:
            return None
        back = np.clip((lag - self._beyond[teams]) / self.spacing + 0.5, 0, self.crumbs - 1).astype(np.int64)
        return self._z[teams, (self._newest[teams] - back) % self.crumbs]

    def at(self, teams: Ints, lag: Floats) -> tuple[Vectors, Vectors]:
        """The place and the heading at `lag` metres behind each team's tip."""
        beyond = self._beyond[teams]
        back = np.minimum((lag - beyond) / self.spacing, self.crumbs - 2)
        fresh = back < 0
        older = np.where(fresh, 0, back.astype(np.int64) + 1)
        share = np.where(fresh, 1 - lag / np.maximum(beyond, TINY), older - back)
        row, column = teams * self.crumbs, self._newest[teams] - older
        before, after = row + column % self.crumbs, row + (column + 1) % self.crumbs

        def between(crumbs: Vectors, tip: Vectors) -> Vectors:
            old = crumbs.take(before)
            return old + (np.where(fresh, tip[teams], crumbs.take(after)) - old) * share

        return between(self._place, self.tip), direction(between(self._heading, self.heading))
