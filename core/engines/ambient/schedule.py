"""Where each member of a party would be at each step of the clock, with nobody else about."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...geometry.plane import interpolate, left_of, length, tapered, unit
from ...nav.site import Gate
from .stage import FAR, FILE_GAP, AmbientStage, PathRequest

ON_STAIRS, IN_A_QUEUE = 0.4, 0.15  # metres that a party may be ahead of or behind its schedule there
LOOSE = 8.0  # metres of leash that hold nobody back
SHEAR = 0.25  # the most by which a bend may speed up the outer member of a row, as a share
RUN_OUT = 0.8  # metres: how far ahead of or behind schedule a party may pass the edge of the floor
OPEN_RUN = 3.0  # the same, in and out, at the open side of a stage that is to be as full as can be


@dataclass(frozen=True, kw_only=True, eq=False)
class Schedule:
    first: int  # the step of the clock at which it begins
    middle: Floats  # (steps + 1, 2)
    members: Floats  # (members, steps + 1, 2)
    start: list[float]  # x, y, x, y, radius: the capsule of offsets with which the party may begin
    end: list[float]  # likewise
    leash: Floats | None  # (5, steps): likewise, for each step
    heights: Floats | None  # (members, steps + 1), where there are several floors
    scripted: slice  # the steps that are not the planner's to fill


def schedules(stage: AmbientStage, requests: Sequence[PathRequest], step: float) -> list[Schedule]:
    places, z = np.array([request.start for request in requests]), np.zeros(len(requests))
    for index, request in enumerate(requests):
        journey, walked = request.journey, 0.0
        if _is_under_way(stage, request):
            walked = float(request.walked(np.array(-request.time)))
            places[index] = journey.places(walked)
        if journey.heights is not None:
            z[index] = np.interp(walked, journey.along, journey.heights)
    room = stage.site.enclosure.clearance(places, 1.5, z)[0]
    return [
        _schedule(stage, request, step, free) for request, free in zip(requests, room.tolist(), strict=True)
    ]


def _is_under_way(stage: AmbientStage, request: PathRequest) -> bool:
    return request.time < 0 and stage.reservations.period is None


def _schedule(stage: AmbientStage, request: PathRequest, step: float, room: float) -> Schedule:
    """It begins and ends just off the floor, so that people cross its edge at any time, not on the beat."""
    journey, radius, spread, speed = request.journey, stage.crowd.radius, request.spread, request.speed
    entry, out = (
        gate if gate is not None and stage.site.entrances[gate.entrance].on_edge else None
        for gate in (journey.entry, journey.exit)
    )
    heading_in, heading_out = _heading(journey.points[:2]), _heading(journey.points[-2:])
    run_in, run_out = _play(stage, entry, 0.0), _play(stage, out, RUN_OUT)
    begin, end = request.time, request.time + request.lasts
    if is_under_way := _is_under_way(stage, request):
        first = 0
    elif entry is not None:
        first = math.floor((begin - _run_up(entry, heading_in, spread + 0.2 + run_in) / speed) / step)
    else:
        first = round(begin / step)
        begin, end = first * step, end + first * step - begin
    if out is not None:
        last = max(
            math.ceil((end + _run_up(out, heading_out, _tail(request) + run_out) / speed) / step), first + 1
        )
    else:
        last = max(round(end / step), first + 1)
    cut_short = last * step > stage.until + step
    if cut_short:
        last = max(math.ceil(stage.until / step), first + 1)

    walked = request.walked(np.arange(first, last + 1) * step - begin)
    at = np.broadcast_to(walked, (len(request.places), len(walked))) if spread else walked[None]
    if journey.is_straight and not spread:
        middle: Floats = request.start + walked[:, None] * heading_in
        members = middle[None]
    else:
        along = np.concatenate([[-FAR], journey.along, [journey.length + FAR]])
        points = np.vstack(
            [request.start - heading_in * FAR, journey.points, request.goal + heading_out * FAR]
        )
        middle = interpolate(walked, along, points)
        if spread and not journey.halts:
            members, at = _in_formation(stage, request, walked, along, points)
        else:
            # Companions who turn back do so each on the spot: a row that followed the route would fold up.
            members = middle + request.offsets(heading_in)[:, None]

    if journey.entry is None or is_under_way:
        start = [0.0, 0.0, 0.0, 0.0, max(room - radius - spread, 0.0)]
    else:
        start = _along_gate(journey.entry, request.start, run_in)
    if cut_short or journey.exit is None:
        finish = [0.0, 0.0, 0.0, 0.0, FAR]
    elif out is not None:
        finish = _along_gate(out, request.goal, run_out - 0.05)
    else:
        finish = _along_gate(journey.exit, middle[-1], radius)
    scripted = slice(0, 0)
    if request.sitting is not None:
        sits, rises = (request.sitting_begins + np.array([0, request.sitting.lasts])) / step - first
        scripted = slice(max(math.floor(sits), 0), max(math.ceil(rises), 0))
    return Schedule(
        first=first,
        middle=middle,
        members=members,
        start=start,
        end=finish,
        leash=_leash(request, at, middle),
        heights=None if journey.heights is None else np.interp(at, journey.along, journey.heights),
        scripted=scripted,
    )


def _tail(request: PathRequest) -> float:
    """How far behind the middle the last member may be. A file draws out where it has to slow down."""
    return request.spread * (1 if request.paces is None else 3)


def _leash(request: PathRequest, at: Floats, middle: Floats) -> Floats | None:
    """The lane, and how far from its schedule a party may be where its pace belongs to the place."""
    journey = request.journey
    if journey.leeway is None and journey.limits is None:
        return None
    along, half_width = journey.along, float(np.abs(request.places[:, 1]).max())
    leeway = np.full((len(along), 3), LOOSE)  # to the left, to the right, and along the way
    if journey.leeway is not None:
        leeway[:, :2] = np.clip(journey.leeway - half_width, 0.0, LOOSE)
    if journey.limits is not None:
        leeway[np.isfinite(journey.limits), 2] = ON_STAIRS
        for crawl in request.crawls:
            leeway[(along > crawl.begin) & (along < crawl.end), 2] = IN_A_QUEUE
            leeway[(along > crawl.boards) & (along < crawl.end)] = 0.0
        leeway[:, 2] = tapered(leeway[:, 2], along, 0.6)
    left, right, ahead = interpolate((at[:, 1:] + at[:, :-1]) / 2, along, leeway).min(axis=0).T
    heading, aside = unit(np.diff(middle, axis=0)), (left + right) / 2
    centre, radius = left_of(heading) * ((left - right) / 2)[:, None], np.minimum(ahead, aside)
    reach = heading * (ahead - radius)[:, None] + left_of(heading) * (aside - radius)[:, None]
    return np.vstack([(centre - reach).T, (centre + reach).T, radius])


def _heading(line: Floats) -> Floats:
    (x0, y0), (x1, y1) = line.tolist()
    metres = math.hypot(x1 - x0, y1 - y0) or 1.0
    return np.array([(x1 - x0) / metres, (y1 - y0) / metres])


def _play(stage: AmbientStage, gate: Gate | None, usual: float) -> float:
    is_open = gate is not None and stage.site.entrances[gate.entrance].opposite is not None
    return OPEN_RUN if is_open and stage.crowd.people == "max" else usual


def _run_up(gate: Gate, heading: Floats, depth: float) -> float:
    """How far one walks to get `depth` clear of a gate."""
    (gate_x, gate_y), (x, y) = _heading(gate.line).tolist(), heading.tolist()
    return depth / max(abs(gate_x * y - gate_y * x), 0.4)


def _along_gate(gate: Gate, point: Floats, thickness: float) -> list[float]:
    return [*(gate.line - point).ravel().tolist(), thickness]


def _in_formation(
    stage: AmbientStage, request: PathRequest, walked: Floats, along: Floats, points: Floats
) -> tuple[Floats, Floats]:
    """Before a narrow place or a sharp bend, members first fall behind one another and then close in.

    Each follows the route itself, as people do, so that no row swivels. Gives their places, and how far
    along the route each of those is.
    """
    radius, (ahead, aside) = stage.crowd.radius, request.places.T
    grid = np.arange(walked[0] - 4, walked[-1] + 4.5, 0.5)
    line = interpolate(grid, along, points)
    heading = unit(interpolate(grid + 1, along, points) - interpolate(grid - 1, along, points))
    half_width = float(np.abs(aside).max())
    journey = request.journey
    z = None if journey.heights is None else np.interp(grid, journey.along, journey.heights)
    room = stage.site.walls.clearance(line, half_width + radius + 0.1, z)[0] - radius - 0.1
    if stage.site.cost is not None and journey.leeway is not None:
        room = np.minimum(room, np.interp(grid, journey.along, journey.leeway.min(axis=1)))
    bend = length(np.gradient(heading, 0.5, axis=0))
    width: Floats = np.clip(np.minimum(room, SHEAR / np.maximum(bend, 1e-9)) / half_width, 0.0, 1.0)
    for crawl in request.crawls:
        width[(grid > crawl.begin) & (grid < crawl.end)] = 0.0
    filing: Floats = np.zeros(len(grid))
    if width.min() < 0.99:
        head = int(len(ahead) * FILE_GAP * radius) + 1  # cells from the middle of the file to its head
        closing = 2 + int(3 * half_width)
        width = _eased_down(np.where(width < 0.99, width, 1.0), head, closing)
        filing = 1 - _eased_down((width > 0.999) * 1.0, 0, 3 * head)
    in_file = (np.argsort(np.argsort(ahead + 1e-3 * aside)) - (len(ahead) - 1) / 2) * FILE_GAP * radius
    lead = ahead[:, None] + (in_file - ahead)[:, None] * np.interp(walked, grid, filing)
    at = walked + lead
    if request.paces is not None:
        # Each slows down where the stair begins, so the gaps are kept in time, and drawn out beforehand.
        slowest = _eased_down(np.interp(grid, journey.along, request.paces), 2 * len(ahead), 12)
        behind = (lead.max(axis=0) - lead) / np.interp(walked, grid, slowest)
        at = request.metres_after(request.seconds_to(walked) - behind)
    sideways = aside[:, None] * np.minimum(np.interp(walked, grid, width), 1.0)
    across = left_of(unit(interpolate(at, grid, heading)))
    return interpolate(at, along, points) + across * sideways[..., None], at


def _eased_down(values: Floats, hold: int, ease: int) -> Floats:
    """A smooth curve that is nowhere above the least of `values` within `hold` cells."""
    reach = hold + ease
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, reach + ease, "edge"), 2 * reach + 1)
    return np.convolve(windows.min(axis=1), np.full(2 * ease + 1, 1 / (2 * ease + 1)), "valid")
