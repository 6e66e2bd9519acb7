"""Drawn paths: the area that their bands cover, and an entrance at each free end."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..geometry.plane import distance_along, from_segment, interpolate, left_of, length, unit
from ..geometry.proximity import close_pairs, connected_parts
from ..geometry.region import HAIR, Region
from ..geometry.rings import chains
from ..work import Progress, Work
from .navmesh.faces import gather_faces, plumb
from .plan import EntrancePlan, Mesh, PathPlan

SAG = 0.03  # metres that a band's middle may leave its curve by
NEAR_MISS = 0.5  # metres: an end that stops this short of another band joins it
END_DEPTH = 0.25  # metres that an entrance reaches to either side of its end
END_ARM = 1.0  # metres over which an end takes its heading, which a stroke's last wobble would spoil
BEND_SIDES = 24  # to a full turn


def lay_paths(paths: Sequence[PathPlan], within: Region | None) -> tuple[Region, list[EntrancePlan]]:
    pieces = [
        (path, path.name or f"paths[{index}]", line)
        for index, path in enumerate(paths)
        for line in _clipped(_thinned(path.curve), within)
    ]
    if not pieces:
        raise InputError("No path lies within the bounds. Move the paths, or enlarge the bounds.")
    lines, halves = [line[:, :2] for _, _, line in pieces], [path.width / 2 for path, _, _ in pieces]
    shapes, entrances = [], []
    for number, (path, name, line) in enumerate(pieces):
        flat = lines[number]
        for end, word in ((0, "start"), (-1, "end")):
            joint = _joint(number, end, lines, halves)
            if joint is not None:
                flat = np.vstack([joint, flat] if end == 0 else [flat, joint])
                shapes.append(_disc(joint, halves[number]))
                continue
            way = unit(flat[1] - flat[0] if end == 0 else flat[-2] - flat[-1])
            along, across = way * END_DEPTH, left_of(way) * halves[number]
            # It narrows inwards, and so opens no gap in the sides.
            corners = [
                across * 1.1 - along,
                across * 0.9 + along,
                -across * 0.9 + along,
                -across * 1.1 - along,
            ]
            comes_in = (end == 0) == (path.direction == "forward")
            entrances.append(
                EntrancePlan(
                    polygon=flat[end] + np.array(corners),
                    name=f"{name} {word}",
                    weight=path.width,
                    direction="both" if path.direction == "both" else "in" if comes_in else "out",
                    level=float(line[end, 2]) if line.shape[1] == 3 else None,
                )
            )
        shapes += _band(flat, halves[number])
    return _dissolved(Region([[shape] for shape in shapes]), within), entrances


def cut_to_ground(paths: Sequence[PathPlan], ground: Sequence[Mesh]) -> Work[list[PathPlan]]:
    """Without the ends that hang over nothing."""
    points = np.concatenate([path.curve[:, :2] for path in paths])
    progress = Progress(0.0, "Laying the paths")
    faces = yield from gather_faces(ground, points.min(axis=0) - 1, points.max(axis=0) + 1, progress)
    index = (yield from plumb(faces, progress)) if len(faces) else None
    found = []
    for number, path in enumerate(paths):
        along = distance_along(path.curve[:, :2])
        at = np.linspace(0, along[-1], min(int(along[-1] / END_DEPTH), 100_000) + 2)
        over: Floats = (
            at[:0] if index is None else at[index.hits(interpolate(at, along, path.curve[:, :2]))[0]]
        )
        if not len(over) or over[-1] - over[0] < END_DEPTH:
            name = path.name or f"paths[{number}]"
            raise InputError(f'The path "{name}" does not lie over the ground. Move it, or clear the ground.')
        kept = np.array([over[0], *along[(along > over[0]) & (along < over[-1])], over[-1]])
        found.append(replace(path, curve=interpolate(kept, along, path.curve)))
    return found


def steadied(stroke: Floats) -> Floats:
    """A stroke of the mouse without its tremor, in few points."""
    along = distance_along(stroke[:, :2])
    line = interpolate(np.linspace(0, along[-1], int(along[-1] / 0.5) + 2), along, stroke)
    for _ in range(6):
        line[1:-1, :2] = (line[:-2, :2] + 2 * line[1:-1, :2] + line[2:, :2]) / 4
    return _thinned(line)


def _thinned(curve: Floats) -> Floats:
    """With straight ends, and without the points that Douglas and Peucker's method finds needless."""
    along = distance_along(curve[:, :2])
    arm = min(END_ARM, along[-1] / 3)
    if length(curve[0, :2] - curve[-1, :2]) > HAIR:
        at = [0.0, arm, *along[(along > arm) & (along < along[-1] - arm)], along[-1] - arm, along[-1]]
        curve = interpolate(np.array(at), along, curve)
    keep, pending = {0, len(curve) - 1}, [(0, len(curve) - 1)]
    while pending:
        first, last = pending.pop()
        error = length(from_segment(curve[first : last + 1, :2], curve[first, :2], curve[last, :2]))
        if error.max() > SAG or (len(keep) == 2 < len(curve) and length(curve[0] - curve[-1]) <= HAIR):
            keep.add(worst := first + int(error.argmax()))
            pending += [(first, worst), (worst, last)]
    return curve[sorted(keep)]


def _clipped(curve: Floats, within: Region | None) -> list[Floats]:
    if within is None:
        return [curve]
    segments = within.cut(np.stack([curve[:-1, :2], curve[1:, :2]], axis=1))
    points = np.concatenate([segments[:, 0], segments[-1:, 1]])
    points = interpolate(distance_along(points), distance_along(curve[:, :2]), curve)
    changes = np.flatnonzero(np.diff(np.logical_or(*within.sides(segments)), prepend=False, append=False))
    return [points[first : last + 1] for first, last in changes.reshape(-1, 2)]


def _joint(number: int, end: int, lines: list[Floats], halves: list[float]) -> Floats | None:
    """Where an end meets the middle of another band, or of a far part of its own."""
    tip, best, least = lines[number][end], None, NEAR_MISS
    for other, (line, half) in enumerate(zip(lines, halves, strict=True)):
        if other == number:
            line, along = line[:: 1 if end == 0 else -1], distance_along(line[:: 1 if end == 0 else -1])
            if along[-1] <= (far := 4 * (half + NEAR_MISS)):
                continue
            line = interpolate(np.array([far, *along[along > far]]), along, line)
        away = from_segment(tip, line[:-1], line[1:])
        nearest = away[length(away).argmin()]
        if (gap := float(length(nearest)) - half) < least:
            best, least = tip - nearest, gap
    return best


def _band(line: Floats, half: float) -> list[Floats]:
    """A rectangle for each piece, and a fan on the outer side of each bend."""
    line = line[np.append(True, length(np.diff(line, axis=0)) > 1e-3)]
    way = unit(np.diff(line, axis=0))
    aside = left_of(way) * half
    shapes = list(
        np.stack([line[:-1] - aside, line[1:] - aside, line[1:] + aside, line[:-1] + aside], axis=1)
    )
    heading = np.unwrap(np.arctan2(way[:, 1], way[:, 0]))
    for corner, before, after in zip(line[1:-1], heading[:-1], heading[1:], strict=True):
        if abs(after - before) > 1e-9:
            turn = np.linspace(before, after, int(abs(after - before) * BEND_SIDES / (2 * np.pi)) + 2)
            turn -= np.copysign(np.pi / 2, after - before)
            shapes.append(np.vstack([corner, corner + half * np.column_stack([np.cos(turn), np.sin(turn)])]))
    return shapes


def _disc(centre: Floats, radius: float) -> Floats:
    turn = np.linspace(0, 2 * np.pi, BEND_SIDES, endpoint=False)
    return centre + radius * np.column_stack([np.cos(turn), np.sin(turn)])


def _dissolved(bands: Region, within: Region | None) -> Region:
    """One polygon for the union of the bands, less what is not `within`."""
    outline = bands.outline
    if within is not None:
        own, theirs = within.cut(outline), bands.cut(within.outline)
        outline = np.concatenate([own[within.sides(own)[0]], theirs[np.logical_and(*bands.sides(theirs))]])
    points = outline.reshape(-1, 2)
    same = connected_parts(len(points), *close_pairs(points, 100 * HAIR))
    edges = same.reshape(-1, 2)
    return Region(
        [[points[ring[:-1]] for ring in chains(edges[edges[:, 0] != edges[:, 1]]) if len(ring) > 3]]
    )
