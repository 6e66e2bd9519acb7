"""Where each member of a party would be at each step of the clock, with nobody else about."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..geometry import dot, interpolate, left_of, length, unit
from .stage import Gate, Stage, Wish

FAR = 1e3  # metres by which a journey is drawn on past its ends
EASING = 1.2  # seconds to stop, and to get going again
FILE_GAP = 2.6  # radii from one member to the next in single file
SHEAR = 0.25  # the most by which a bend may speed up the outer member of a row, as a share
RUN_OUT = 0.8  # metres: how far ahead of or behind schedule a party may pass the edge of the floor


@dataclass(frozen=True, kw_only=True, eq=False)
class Schedule:
    first: int  # the step of the clock at which it begins
    middle: Floats  # (steps + 1, 2)
    members: Floats  # (members, steps + 1, 2)
    start: Floats  # x, y, x, y, radius: the capsule of offsets with which the party may begin
    end: Floats  # likewise


def schedule(stage: Stage, wish: Wish, step: float) -> Schedule:
    """It begins and ends just off the floor, so that people cross its edge at any time, not on the beat."""
    journey, radius = wish.journey, stage.crowd.radius
    entry_on_edge, exit_on_edge = (
        gate is not None and stage.site.entrances[gate.entrance].on_edge
        for gate in (journey.entry, journey.exit)
    )
    heading_in = unit(journey.points[1] - journey.points[0])
    heading_out = unit(journey.points[-1] - journey.points[-2])
    begin, end, speed = wish.time, wish.time + wish.lasts, wish.speed
    if entry_on_edge:
        first = math.floor((begin - _run_up(journey.entry, heading_in, wish.spread + 0.2) / speed) / step)
    else:
        first = round(begin / step)
        begin, end = first * step, end + first * step - begin
    if exit_on_edge:
        last = math.ceil((end + _run_up(journey.exit, heading_out, wish.spread + RUN_OUT) / speed) / step)
    else:
        last = max(round(end / step), first + 1)
    cut_short = last * step > stage.until + step
    if cut_short:
        last = max(math.ceil(stage.until / step), first + 1)

    walked = _walked(wish, np.arange(first, last + 1) * step - begin)
    along = np.concatenate([[-FAR], journey.along, [journey.length + FAR]])
    points = np.vstack([wish.start - heading_in * FAR, journey.points, wish.goal + heading_out * FAR])
    middle = interpolate(walked, along, points)
    members = middle[None] if len(wish.places) == 1 else _in_formation(stage, wish, walked, along, points)

    if journey.entry is None:
        free = stage.site.enclosure.clearance(journey.points[:1], 1.5)[0][0]
        start = np.array([0, 0, 0, 0, max(free - radius - wish.spread, 0.0)])
    else:
        start = _along_gate(journey.entry, wish.start, 0.0)
    if cut_short or journey.exit is None:
        finish = np.array([0, 0, 0, 0, FAR])
    else:
        finish = _along_gate(journey.exit, wish.goal, RUN_OUT - 0.05 if exit_on_edge else radius)
        if not exit_on_edge:
            finish[:4] += np.tile(wish.goal - middle[-1], 2)
    return Schedule(first=first, middle=middle, members=members, start=start, end=finish)


def _run_up(gate: Gate | None, heading: Floats, depth: float) -> float:
    """How far one walks to get `depth` clear of a gate."""
    assert gate is not None
    return depth / max(abs(float(dot(left_of(unit(gate.line[1] - gate.line[0])), heading))), 0.4)


def _along_gate(gate: Gate, point: Floats, thickness: float) -> Floats:
    return np.append(gate.line - point, thickness)


def _walked(wish: Wish, elapsed: Floats) -> Floats:
    if wish.pause is None:
        return elapsed * wish.speed
    distance, stood = wish.pause
    slowing = elapsed - distance / wish.speed + EASING / 2

    def lost(since: Floats) -> Floats:
        """The integral of a ramp that rises from 0 to 1 while the party eases."""
        return np.clip(since, 0, EASING) ** 2 / (2 * EASING) + np.maximum(since - EASING, 0)

    return (elapsed - lost(slowing) + lost(slowing - stood)) * wish.speed


def _in_formation(stage: Stage, wish: Wish, walked: Floats, along: Floats, points: Floats) -> Floats:
    """Before a narrow place or a sharp bend, members first fall behind one another and then close in.

    Each follows the route itself, as people do, so that no row swivels.
    """
    radius, (ahead, aside) = stage.crowd.radius, wish.places.T
    grid = np.arange(walked[0] - 4, walked[-1] + 4.5, 0.5)
    line = interpolate(grid, along, points)
    heading = unit(interpolate(grid + 1, along, points) - interpolate(grid - 1, along, points))
    half_width = float(np.abs(aside).max())
    room = stage.site.walls.clearance(line, half_width + radius + 0.1)[0] - radius - 0.1
    bend = length(np.gradient(heading, 0.5, axis=0))
    width = np.clip(np.minimum(room, SHEAR / np.maximum(bend, 1e-9)) / half_width, 0.0, 1.0)
    filing: Floats = np.zeros(len(grid))
    if width.min() < 0.99:
        lead = int(len(ahead) * FILE_GAP * radius) + 1  # cells from the middle of the file to its head
        closing = 2 + int(3 * half_width)
        width = _eased_down(np.where(width < 0.99, width, 1.0), lead, closing)
        filing = 1 - _eased_down((width > 0.999) * 1.0, 0, 3 * lead)
    in_file = (np.argsort(np.argsort(ahead + 1e-3 * aside)) - (len(ahead) - 1) / 2) * FILE_GAP * radius
    at = walked + ahead[:, None] + (in_file - ahead)[:, None] * np.interp(walked, grid, filing)
    sideways = aside[:, None] * np.minimum(np.interp(walked, grid, width), 1.0)
    return (
        interpolate(at, along, points) + left_of(unit(interpolate(at, grid, heading))) * sideways[..., None]
    )


def _eased_down(values: Floats, hold: int, ease: int) -> Floats:
    """A smooth curve that is nowhere above the least of `values` within `hold` cells."""
    reach = hold + ease
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, reach + ease, "edge"), 2 * reach + 1)
    return np.convolve(windows.min(axis=1), np.full(2 * ease + 1, 1 / (2 * ease + 1)), "valid")
