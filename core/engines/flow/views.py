"""The fields of a running simulation, as one stream meets them: values, arrows, contours and readings."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Vectors, spread
from ...geometry.vectors import as_rows, direction
from ...nav.grid import EAST, NORTH
from ...settings import Choice
from ...work import Work
from .cells import WAYS, Cells
from .simulation import Simulation

FIELDS = Choice(
    {
        "discomfort": "What is painted, and what is foreseen of other people",
        "density": "People to the square metre, of all streams",
        "velocity": "The mean velocity of the people around",
        "speed": "How fast this stream can walk towards its goal",
        "cost": "What a metre towards the goal costs this stream",
        "potential": "The cost of the best way to a goal",
        "gradient": "The way down the potential, and how steep it is",
    }
)
UNITS = {"density": "/m²", "velocity": "m/s", "speed": "m/s", "cost": "/m", "gradient": "/m"}
NOBODY = 0.02  # people a square metre, below which a mean velocity means nothing
MOST_ARROWS = 2500
CONTOURS = 30


class Field(NamedTuple):
    values: Floats  # for each cell; NaN where there is none
    arrows: Vectors
    top: float  # the value at the end of the colour scale


class FieldView(NamedTuple):
    cells: Cells
    fields: dict[str, Field]
    speeds: Floats  # (4, cells)
    costs: Floats

    def readings(self, point: complex, z: float = 0.0) -> list[str]:
        """The values of the cell at a point, a line for each. There are none off the grid."""
        (cell,) = self.cells.home_of(np.array([point]), 0.0, np.array([z]))
        if cell == len(self.cells) or abs(point - self.cells.anchors[cell]) > self.cells.cell:
            return []
        lines = []
        for name, field in self.fields.items():
            value = field.values[cell]
            text = "no way to a goal" if np.isnan(value) else f"{value:.2f} {UNITS.get(name, '')}".strip()
            if name in ("speed", "cost"):
                each = (self.speeds if name == "speed" else self.costs)[:, cell]
                ways = zip(("+X", "-X", "+Y", "-Y"), each, self.cells.neighbours[:, cell], strict=True)
                text += (
                    "  ("
                    + ", ".join(f"{way} {one:.2f}" for way, one, to in ways if to < len(self.cells))
                    + ")"
                )
            lines.append(f"{name.title()}: {text}")
        return lines


def look_at(simulation: Simulation, stream: int) -> Work[FieldView]:
    """It changes nothing, so a simulation that is watched ends as one that is not."""
    potentials, cells, route = simulation.potentials, simulation.cells, int(simulation.streams.route[stream])
    (potential,) = yield from potentials.solve([route])
    reached = np.isfinite(potential)
    descent = np.zeros(len(cells), complex)
    descent[reached] = potentials.descent(route, potential, np.flatnonzero(reached))
    way = direction(descent)
    shares = np.where(way == 0, 0.25, np.maximum((way * WAYS.conj()[:, None]).real, 0.0) ** 2)
    speeds, costs = simulation.fields.speeds(stream), potentials.cost[route].copy()
    density, velocity = simulation.fields.crowding
    velocity = velocity * (density * simulation.streams.scale**2 > NOBODY)
    pace = simulation.streams.crowds[stream].speed[1]

    def field(values: Floats, arrows: Vectors, top: float = 0.0) -> Field:
        return Field(values, arrows, top or max(float(values[~np.isnan(values)].max(initial=0.0)), 1e-6))

    discomfort, speed = potentials.discomfort[route].copy(), (speeds * shares).sum(axis=0)
    fields = {
        "discomfort": field(discomfort, way, max(float(discomfort.max()), 1.0)),
        "density": field(density, velocity / pace, 4 / simulation.streams.scale**2),
        "velocity": field(np.abs(velocity), velocity / pace, pace),
        "speed": field(speed, way * speed / pace, pace),
        "cost": field((costs * shares).sum(axis=0), way),
        "potential": field(np.where(reached, potential, np.nan), way),
        "gradient": field(np.where(reached, np.abs(descent), np.nan), way),
    }
    return FieldView(cells, fields, speeds, costs)


def arrow_lines(cells: Cells, arrows: Vectors) -> tuple[Floats, Floats]:
    """(lines, 2, 2) and their heights: a shaft and two barbs at every few cells. Length 1 fills the space."""
    every = max(2, int(np.ceil(np.sqrt(len(cells) / MOST_ARROWS))))
    row, column = np.divmod(cells.keys, cells.lattice.columns)
    shown = np.flatnonzero((row % every == 0) & (column % every == 0) & (np.abs(arrows) > 0.02))
    half = arrows[shown] * (0.4 * every * cells.cell)
    shape = np.array([[-1, 1], [1, 0.4 + 0.3j], [1, 0.4 - 0.3j]])
    return as_rows((cells.anchors[shown, None, None] + half[:, None, None] * shape).reshape(-1, 2)), cells.z[
        shown
    ].repeat(3)


def contour_lines(cells: Cells, values: Floats, interval: float) -> tuple[Floats, Floats]:
    """(lines, 2, 2) and their heights: where the values pass multiples of `interval`."""
    corners = _triangles(cells)
    corners = corners[~np.isnan(values[corners]).any(axis=1)]
    corners = np.take_along_axis(corners, values[corners].argsort(axis=1), axis=1)
    rungs = np.floor(values[corners] / interval).astype(np.int64)
    triangle, rung = spread(rungs[:, 0] + 1, rungs[:, 2] - rungs[:, 0])
    corners, level = corners[triangle], rung * interval

    def crossing(one: Ints, other: Ints) -> Vectors:
        share = (level - values[one]) / np.maximum(values[other] - values[one], 1e-12)
        return cells.anchors[one] + share * (cells.anchors[other] - cells.anchors[one])

    lowest, middle, highest = corners.T
    short = np.where(level <= values[middle], crossing(lowest, middle), crossing(middle, highest))
    return as_rows(np.column_stack([crossing(lowest, highest), short])), cells.z[middle]


def _triangles(cells: Cells) -> Ints:
    here = np.arange(len(cells))
    east, north = cells.links[EAST], cells.links[NORTH]
    far = cells.links[NORTH, east]
    whole = (east != here) & (north != here) & (far == cells.links[EAST, north]) & (far != east)
    return np.concatenate([np.column_stack([here, side, far])[whole] for side in (east, north)])
