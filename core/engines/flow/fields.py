"""Density and mean velocity, and the speed and cost that follow from them."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array, Floats, Ints, Vectors
from ...nav.site import Site
from .cells import WAYS, Cells, Stencil
from .people import People, Streams

FELT_WITHIN = 0.5  # metres: the standard deviation over which a person counts in the density
WIDE = 1.5  # metres: the same, for the crowding that a stream foresees of itself
# The form of Weidmann's speed-density curve, fitted so that a crowd walks between it and the Jülich corridor.
CURVE, JAM = 4.05, 5.6  # people a square metre
CREEP = 0.2  # the share of their speed that people try for in any crowd
CROWDED = (1.0, 2.2)  # people a square metre over which they cease to mind walls and corners
RIDE_WORTH = (0.6, 1.0)  # m/s that an escalator and a walkway seem faster than they are, for the effort saved
USUAL_PACE = 1.3  # m/s: that for which a site gives its limits
EMPTY = 1e-6  # people a square metre


class Density(NamedTuple):
    density: Floats  # people a square metre
    velocity: Vectors  # their mean

    def read(self, stencil: Stencil, weights: Floats) -> "Density":
        density = self.density.take(stencil.cells) * weights
        total = density.sum(axis=0)
        momentum: Array = self.velocity.take(stencil.cells) * density
        return Density(total, momentum.sum(axis=0) / (total + EMPTY))


class Fields:
    """What all streams share."""

    def __init__(self, cells: Cells, streams: Streams, site: Site) -> None:
        self.cells, self.streams = cells, streams
        self._width = FELT_WITHIN * streams.scale
        self._per_area = 1 / cells.blur(cells.area, self._width)
        self.crowding = Density(np.zeros(len(cells)), np.zeros(len(cells), complex))
        self.rise = np.zeros((4, 1))  # the slope of each link
        self.gradient: Vectors | None = None
        self.limit: Floats | None = None  # the speed that stairs and belts set, and elsewhere infinite
        if site.has_stairs or len(site.escalators):
            belts = site.escalators
            worth = np.hypot(*belts.velocity.T) + np.where(np.abs(belts.rise) > 1, *RIDE_WORTH)
            belt = belts.at(cells.centres, cells.z)
            self.limit = np.where(
                belt < 0, site.speed_limit(cells.centres, cells.z), np.append(worth, 0.0)[belt]
            )
        if not site.ground.is_flat:
            height = site.ground.height(cells.centres, cells.z)
            run = np.maximum(np.abs(cells.anchors[cells.links] - cells.anchors), cells.cell / 2)
            self.rise = (height[cells.links] - height) / run
            linked = np.maximum((cells.neighbours < len(cells)).reshape(2, 2, -1).sum(axis=1), 1)
            east, north = (self.rise[::2] - self.rise[1::2]) / linked
            self.gradient = east + 1j * north

    def update(self, people: People) -> None:
        stencil = self.cells.stencil(people.home, people.place)
        weights = stencil.splat(self.streams.density_exponent.take(people.stream))
        weights *= self.streams.bulk.take(people.stream)
        amounts = np.empty((len(self.cells), 4), np.float32)  # rows of 16 bytes are the quickest to gather
        carried: tuple[Floats | float, ...] = (people.velocity.real, people.velocity.imag, 1.0)
        for column, amount in enumerate(carried):
            amounts[:, column] = np.bincount(
                stencil.cells.ravel(), (weights * amount).ravel(), len(self.cells)
            )
        amounts[:, 3] = 0.0
        amounts = self.cells.blur(amounts, self._width)
        count = amounts[:, 2]
        self.crowding = Density(
            count * self._per_area, amounts.view(np.complex64)[:, 0] * (1 / (count + EMPTY))
        )

    def roominess(self, cells: Ints | slice) -> Floats:
        """1 where people have the room to be choosy, and 0 in a crowd."""
        return np.interp(self.crowding.density[cells] * self.streams.scale**2, CROWDED, (1.0, 0.0))

    def widened(self, density: Floats) -> Floats:
        """A density without the detail in which single people show."""
        return self.cells.blur(density, WIDE * self.streams.scale)

    def spread(self, cells: Ints, weights: Floats) -> Floats:
        """The density of weights that were splatted on cells."""
        count = np.bincount(cells.ravel(), weights.ravel(), len(self.cells))
        return self.cells.blur(count * 1.0, self._width) * self._per_area  # a count of nothing is whole

    def speed(
        self,
        stream: Ints | int,
        pace: Floats | float,
        density: Floats,
        drift: Floats,
        rise: Floats,
        cell: Ints | slice = slice(None),
    ) -> Floats:
        """The speed f one way, where the crowd moves at `drift` that way and the ground climbs by `rise`.

        `cell` is where the person is, which matters on stairs.
        """
        streams = self.streams
        top = pace
        if rise.any():
            gentle, steep = streams.slopes[:, stream]
            steepness = np.clip((rise - gentle) / np.maximum(steep - gentle, 1e-9), 0.0, 1.0)
            top = pace * (1 - steepness * (1 - streams.climbing_pace[stream]))
        if self.limit is not None:
            limit = self.limit[cell] * np.minimum(np.sqrt(pace / USUAL_PACE), pace / 0.8)
            top = np.where(np.isfinite(limit), limit, top)
        density = density * streams.scale**2
        free = top * (1 - np.exp(-CURVE * np.maximum(1 / (density + EMPTY) - 1 / JAM, 0.0)))
        sparse, dense = streams.crowding[:, stream]
        carried = np.clip((density - sparse) / np.maximum(dense - sparse, 1e-9), 0.0, 1.0)
        return np.maximum(free + carried * (np.minimum(np.maximum(drift, 0.0), top) - free), CREEP * top)

    def speeds(self, stream: int) -> Floats:
        """(4, cells): the speed of a stream's average person out of each cell, read from the cell entered."""
        density, velocity = self.crowding
        pace = sum(self.streams.crowds[stream].speed) / 2
        speed = np.empty((4, len(self.cells)))
        speed[:] = self.speed(stream, pace, np.zeros(1), np.zeros(1), self.rise)
        # Most cells are too empty to slow anyone.
        crowded = np.flatnonzero(density * self.streams.scale**2 > CURVE / 8)
        for way, (entered, back) in enumerate(zip(WAYS, (1, 0, 3, 2), strict=True)):
            left = self.cells.neighbours[back].take(crowded)
            into, left = crowded[left < len(self.cells)], left[left < len(self.cells)]
            rise = 0.0 if self.gradient is None else self.rise[way, left]
            drift = (velocity.take(into) * entered.conjugate()).real
            speed[way, left] = self.speed(stream, pace, density.take(into), drift, np.asarray(rise), left)
        return speed

    def costs(self, stream: int, discomfort: Floats) -> Floats:
        """(4, cells): C = (W_length·f + W_time + W_discomfort·g) / f for a metre out of each cell."""
        crowd = self.streams.crowds[stream]
        if not (crowd.length_weight or crowd.time_weight):
            discomfort = discomfort + 1.0  # or plain ground would cost nothing
        cost = (crowd.time_weight + crowd.discomfort_weight * discomfort).take(self.cells.links)
        cost /= self.speeds(stream)
        cost += crowd.length_weight
        return cost
