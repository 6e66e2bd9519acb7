"""Places to stand in a region: at random where it is roomy, and in shaken rows where it is tight."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Vectors, spread
from ..geometry.proximity import close_pairs, points_within
from ..geometry.region import Region
from ..geometry.vectors import as_rows, unit_at
from ..nav.site import Site
from ..work import Progress, Work

STAGE = "Placing people"
POINTS_AT_ONCE = 10_000
STRIPS = 1024  # into which a region is cut, to draw points from
THROWS = 30  # rounds of random places before rows are tried
ROOMY = 0.6  # of the side of each person's share of the area: the spacing of the first round
SHIFTS = 6  # tries at fitting the tightest rows


class Taken(NamedTuple):
    place: Vectors
    radius: Floats
    z: Floats  # NaN for every floor

    @classmethod
    def nobody(cls) -> "Taken":
        return cls(np.empty(0, complex), np.empty(0), np.empty(0))

    def plus(self, place: Vectors, radius: Floats | float, z: Floats | None = None) -> "Taken":
        each = np.zeros(len(place))
        heights = each + (np.nan if z is None else z)
        return Taken(
            np.append(self.place, place), np.append(self.radius, each + radius), np.append(self.z, heights)
        )

    def leaves_free(self, place: Vectors, radius: float, z: Floats | None = None) -> Bools:
        free = np.ones(len(place), bool)
        if len(place):
            middle, reach = place.mean(), self.radius + radius
            near = np.abs(self.place - middle) < np.abs(place - middle).max() + reach
            free[points_within(place, self.place[near], reach[near], z, self.z[near])[1]] = False
        return free


def spaced_out(place: Vectors, apart: float, z: Floats | None = None) -> Bools:
    """Of two places that are within `apart` of each other, only the first is kept."""
    kept = np.ones(len(place), bool)
    kept[np.maximum(*close_pairs(place, apart, z))] = False
    return kept


class Plot:
    """A region, less the places that `allows` refuses."""

    def __init__(
        self, region: Region, random: np.random.Generator, allows: Callable[[Vectors], Bools] = np.isfinite
    ) -> None:
        self.region, self.allows, self.random = region, allows, random
        self._rise = float(region.high[1] - region.low[1]) / STRIPS
        self._strip, self._left, right = region.row_spans(region.low[1] + self._rise / 2, self._rise)
        self._ends = np.append(0.0, (right - self._left).cumsum())

    def anywhere(self, count: int) -> Vectors:
        """Random places all over the region, however thin it is. They are not yet `allowed`."""
        along = self.random.random(count) * self._ends[-1]
        if len(self._ends) < 2:
            return along + 0j
        span = np.minimum(self._ends.searchsorted(along, side="right"), len(self._left)) - 1
        y = self.region.low[1] + (self._strip[span] + self.random.random(count)) * self._rise
        return self._left[span] + along - self._ends[span] + 1j * y

    def rows(self, spacing: float) -> Work[Vectors]:
        """The allowed points of a triangular lattice, laid anywhere."""
        rise = spacing * 0.75**0.5
        left, bottom = self.region.low + self.random.random(2) * spacing - spacing
        row, begins, ends = self.region.row_spans(bottom, rise)
        first, last = (np.ceil((x - left) / spacing - row % 2 / 2).astype(np.int64) for x in (begins, ends))
        span, column = spread(first, last - first)
        row = row[span]
        return (yield from self.allowed(left + (column + row % 2 / 2) * spacing + 1j * (bottom + row * rise)))

    def admits(self, place: Vectors) -> Bools:
        inside = self.region.contains(as_rows(place))
        inside[inside] = self.allows(place[inside])
        return inside

    def allowed(self, place: Vectors) -> Work[Vectors]:
        kept = [place[:0]]
        for first in range(0, len(place), POINTS_AT_ONCE):
            yield Progress(0.0, STAGE)
            batch = place[first : first + POINTS_AT_ONCE]
            kept.append(batch[self.admits(batch)])
        return np.concatenate(kept)

    def sample(self, count: int, finest: float) -> Work[tuple[Vectors, float]]:
        """About `count` evenly spread points, if they are then at least `finest` apart, and their spacing."""
        across = self.region.high - self.region.low
        spacing = max(math.sqrt(max(self.region.area, across.prod() / 100) / count), finest)
        while len(points := (yield from self.rows(spacing))) < count / 2 and spacing > finest:
            spacing = max(spacing / 2, finest)
        return points, spacing

    def scatter(self, count: int, radius: float) -> Work[Vectors]:
        """`count` places at least two radii apart, or as many as fit."""
        seeds, spacing = yield from self.sample(4 * count + 200, radius / 2)
        if not count or not len(seeds):
            return seeds[:0]
        each = len(seeds) * spacing**2 * 0.75**0.5 / count  # square metres
        if each > 7 * radius**2:
            place = yield from self._throw(seeds, spacing, count, radius, ROOMY * math.sqrt(each))
            if len(place) == count:
                return place
        return (yield from self._pack(count, radius, 1.2 * math.sqrt(each)))

    def _throw(
        self, seeds: Vectors, spacing: float, count: int, radius: float, apart: float
    ) -> Work[Vectors]:
        place = seeds[:0]
        for _ in range(THROWS):
            apart, darts = max(apart, 2 * radius), min(count + 50, 4 * (count - len(place)) + 50)
            fresh = yield from self.allowed(self.random.choice(seeds, darts) + self._in_disc(darts, spacing))
            both = np.append(place, fresh)
            place = both[spaced_out(both, apart)][:count]
            if len(place) == count:
                break
            apart *= 0.97
        return place

    def _pack(self, count: int, radius: float, spacing: float) -> Work[Vectors]:
        best, tightest = np.empty(0, complex), 2.001 * radius
        for _ in range(SHIFTS):
            while True:
                spacing = max(spacing, tightest)
                best = max(best, (yield from self.rows(spacing)), key=len)
                if len(best) >= count or spacing == tightest:
                    break
                spacing *= 0.97
            if len(best) >= count:
                break
        place = self.random.permutation(best)[:count]
        shaken = place + self._in_disc(len(place), (spacing - tightest) / 2)
        return np.where(np.isin(shaken, (yield from self.allowed(shaken))), shaken, place)

    def _in_disc(self, count: int, radius: float) -> Vectors:
        return radius * np.sqrt(self.random.random(count)) * unit_at(2 * np.pi * self.random.random(count))


def nearest_level(site: Site, region: Region, level: float | None) -> float | None:
    """Of the floors in a region, the height of the one that is nearest to `level`."""
    if level is None or not site.is_stacked:
        return level
    _, z = site.ground.places(as_rows(Plot(region, np.random.default_rng(0)).anywhere(200)))
    return float(z[np.abs(z - level).argmin()]) if len(z) else level
