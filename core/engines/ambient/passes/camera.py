"""The camera of a space-time pass: from a place, a time and an exit to what a renderer draws, and back."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....agents.reservations import SKIN
from ....arrays import Floats
from ...spacetime import LONGEST_SIDE, PassView, Pixel, Renderer, Solids
from ..stage import AmbientStage, PathRequest

FEWEST_COLUMNS = 16  # so that a door, or a small site, still offers a choice
FEWEST_SPEEDS = 8  # rows between the fastest and the slowest arrival
LOOK_AHEAD = 10.0  # metres: the image plane is never brought nearer, so nobody ends the shot facing a wall
NEAREST_EXIT = 0.01  # metres from the exit's line; any nearer and the view is edge-on
ROUNDING = 2e-3  # metres by which solids are enlarged against the errors of float32, which grow with...
ROUNDING_A_METRE = 4e-6  # ...the size of the view


@dataclass(frozen=True, kw_only=True, eq=False)
class PassCamera:
    view: PassView
    solids: Solids
    eye: Floats  # (time, x, y)
    axes: Floats  # the camera's x and y in the world, as rows
    speed: tuple[float, float]  # the view's mask may be a little wider
    requested: tuple[int, int]  # the column and row of the requested path

    def reached(self, pixel: Pixel, short_by: float = 0.0) -> Floats:
        """The (time, x, y) at which a pixel's path meets the far side or its first solid, less `short_by`."""
        goal = np.array([self.view.goal(pixel.column), self.view.distance])
        length = math.hypot(*goal)
        speed = min(max(length / self.view.arrival(pixel.row), self.speed[0]), self.speed[1])
        walked = length * min(pixel.depth / self.view.distance, 1.0) - short_by
        return self.eye + np.array([walked / speed, *(goal @ self.axes * (walked / length))])

    def nearest_requested(self, renderer: Renderer) -> Pixel | None:
        """The free path that ends the fewest metres from where the requested one would be."""
        column, row = self.requested
        pace = math.hypot(self.view.goal(column), self.view.distance) / self.view.arrival(row)
        return renderer.nearest_white(
            column, row, (self.view.goal_step / (self.view.arrival_step * pace)) ** 2
        )


class _Aim(NamedTuple):
    """In the camera's frame: the far side, the stretch of it that may be aimed at, and the requested goal."""

    distance: float
    left: float
    right: float
    requested: float


def look(stage: AmbientStage, request: PathRequest, path: Floats | None = None) -> PassCamera | None:
    """The view towards a request's exit from its start, or from the end of a path that is to be continued.

    None if no straight path can exist: the place is taken, or the exit is edge-on, behind or out of turn.
    """
    gate, crowd, spread = request.journey.exit, stage.crowd, request.spread
    assert gate is not None
    eye = np.array([request.time, *request.start]) if path is None else path[-1]
    axes = _axes(gate.line, eye[1:])
    (left, distance), (right, _), (requested, _) = (
        (np.array([*gate.line, request.goal]) - eye[1:]) @ axes.T
    ).tolist()
    from_behind = left < right and stage.site.entrances[gate.entrance].on_edge
    if distance < NEAREST_EXIT or from_behind:
        return None
    middle, half = (left + right) / 2, max(abs(right - left) / 2 - spread, 0.0)
    aim, speed, pace = _Aim(distance, middle - half, middle + half, requested), stage.speeds, request.speed
    if path is not None:
        aside, ahead = axes @ (path[-1, 1:] - path[-2, 1:]) / (path[-1, 0] - path[-2, 0])
        aim, pace = _within_turn(aim, math.atan2(aside, ahead), crowd.delta_angle), math.hypot(aside, ahead)
        speed = max(speed[0], pace - crowd.delta_speed), min(speed[1], pace + crowd.delta_speed)
        if aim.left > aim.right + 1e-6:
            return None

    remaining = stage.until - eye[0]
    view, pixel = _frame(aim, speed, pace, max(speed[1] * remaining, LOOK_AHEAD), crowd.resolution)
    latest = view.arrival(view.rows - 1)
    body = crowd.radius + spread + SKIN + ROUNDING + ROUNDING_A_METRE * latest * speed[1]
    z = None if request.journey.heights is None else float(request.journey.heights[0])
    tubes = _tubes(stage, eye, axes, min(latest, remaining), body, z)
    x, y, _, _, first, _, radius = tubes
    if ((first <= 0) & (x * x + y * y < radius * radius)).any():
        return None
    solids = Solids(tubes, _prisms(stage, eye, axes, body, z))
    return PassCamera(view=view, solids=solids, eye=eye, axes=axes, speed=speed, requested=pixel)


def _axes(line: Floats, place: Floats) -> Floats:
    """y points at the line, and x to the right of that."""
    (x0, y0), (x1, y1) = (line - place).tolist()
    scale = math.copysign(1 / math.hypot(x1 - x0, y1 - y0), x1 * y0 - x0 * y1)
    x, y = (x1 - x0) * scale, (y1 - y0) * scale
    return np.array([[x, y], [-y, x]])


def _within_turn(aim: _Aim, bearing: float, degrees: float) -> _Aim:
    left, ahead, right = (
        aim.distance * math.tan(min(max(bearing + math.radians(turn), -math.pi / 2), math.pi / 2))
        for turn in (-degrees, 0, degrees)
    )
    return _Aim(aim.distance, max(aim.left, left), min(aim.right, right), ahead)


def _frame(
    aim: _Aim, speed: tuple[float, float], pace: float, reach: float, resolution: float
) -> tuple[PassView, tuple[int, int]]:
    """The view, laid out so that the requested path is the centre of a pixel, and that pixel.

    The image plane comes nearer if nobody can walk farther than `reach` before the shot ends.
    """
    shortest = math.hypot(min(max(0.0, aim.left), aim.right), aim.distance)
    scale = min(reach / shortest, 1.0)
    distance, left, right, requested = (scale * value for value in aim)
    shortest, longest = shortest * scale, math.hypot(max(-left, right), distance)
    requested, (slowest, fastest) = min(max(requested, left), right), speed

    goal_step = min(1 / resolution, (right - left) / FEWEST_COLUMNS)
    first_goal, goal_step, columns, column = _ticks(left, right, requested, goal_step)
    band = shortest / slowest - shortest / fastest
    arrival = math.hypot(requested, distance) / min(max(pace, slowest), fastest)
    first_arrival, arrival_step, rows, row = _ticks(
        shortest / fastest, longest / slowest, arrival, min(1 / resolution, band / FEWEST_SPEEDS)
    )
    # A range of speeds so narrow that it falls between the rows is widened until each column has one.
    slack = 1 + max(arrival_step - band, 0.0) / 2 * fastest / shortest + 1e-6
    view = PassView(
        distance=distance,
        first_goal=first_goal,
        goal_step=goal_step,
        columns=columns,
        first_arrival=first_arrival,
        arrival_step=arrival_step,
        rows=rows,
        speed=(slowest / slack, fastest * slack),
    )
    return view, (column, row)


def _ticks(low: float, high: float, through: float, step: float) -> tuple[float, float, int, int]:
    """Even values in a range, one of them `through`: the first, the step, how many, and which that one is."""
    step = max(step, (high - low) / (LONGEST_SIDE - 1), 1e-3)
    before, after = int(max(through - low, 0) / step), int(max(high - through, 0) / step)
    return through - before * step, step, before + 1 + after, before


def _tubes(
    stage: AmbientStage, eye: Floats, axes: Floats, lasts: float, body: float, z: float | None
) -> Floats:
    tubes = stage.reservations.tubes(eye[0], eye[0] + lasts, z)
    tubes[:2] = axes @ (tubes[:2] + tubes[2:4] * eye[0] - eye[1:, None])
    tubes[2:4] = axes @ tubes[2:4]
    tubes[4:6] -= eye[0]
    np.minimum(tubes[5], lasts, out=tubes[5])
    tubes[6] += body
    return tubes


def _prisms(stage: AmbientStage, eye: Floats, axes: Floats, body: float, z: float | None) -> Floats:
    walls = stage.site.walls
    if z is not None:
        walls = walls.only(walls.counts(np.arange(len(walls)), walls.starts, np.full(len(walls), z)))
    prisms = np.empty((5, len(walls)))
    if len(walls):
        prisms[:2], prisms[2:4] = axes @ (walls.starts - eye[1:]).T, axes @ (walls.ends - eye[1:]).T
        prisms[4] = walls.thickness + body
    return prisms
