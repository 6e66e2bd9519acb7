"""A hero from how far its body reaches at each frame: one footprint that always holds it, and a path."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..geometry.plane import length
from ..tracks import Tracks
from .heroes import STRAY

DIRECTIONS = np.arange(16) * np.pi / 8  # from the hero's heading
THINNEST = 0.02  # metres from its middle: a flat hero needs an area too


def traced(times: Floats, rows: Floats, radius: float) -> dict[str, Any]:
    """Arguments for `Hero`. A row is heading, x, y, lowest z, and the reach in each of `DIRECTIONS`.

    The reach is not a number where there is no body. A hero that never has one is a disc of `radius`.
    """
    heading, place, lowest, reach = np.unwrap(rows[:, 0]), rows[:, 1:3], rows[:, 3], rows[:, 4:]
    bodied = ~np.isnan(reach[:, 0])
    values: dict[str, Any] = {}
    size, lowest = 0.0, np.where(bodied, lowest, lowest - radius)
    if bodied.any():
        reach = np.column_stack([np.interp(times, times[bodied], column) for column in reach[bodied].T])
        # The body need not stay at its object's origin: an actor's bones may carry it away.
        middle = (reach[:, 0] - reach[:, 8] + 1j * (reach[:, 4] - reach[:, 12])) / 2
        reach = (reach - (middle[:, None] * np.exp(-1j * DIRECTIONS)).real).max(axis=0).clip(THINNEST)
        middle *= np.exp(1j * heading)
        place, size = place + np.column_stack([middle.real, middle.imag]), float(reach.max())
        values["footprint"] = _polygon(reach)
    keep = _needed(times, place, heading * size) | _needed(times, 0 * place, lowest)
    keep[1:] |= (
        np.diff((heading - heading[0] + 0.1) // (np.pi / 2)) != 0
    )  # from row to row a hero turns by the shorter way
    values |= {"path": np.column_stack([times, place.round(4)])[keep], "underside": lowest[keep].round(4)}
    if size:
        values["heading"] = np.degrees(heading[keep]).round(3) % 360
    return values


def _needed(times: Floats, place: Floats, third: Floats) -> Bools:
    path = Tracks.from_paths([np.column_stack([times, place])], radius=0.0)
    return np.isin(times, replace(path, position=np.column_stack([place, third])).thinned(STRAY).time)


def _polygon(reach: Floats) -> Floats:
    """Where the line that bounds each direction meets the next."""
    step = DIRECTIONS[1]
    corners = (reach + 1j * (np.roll(reach, -1) - reach * np.cos(step)) / np.sin(step)) * np.exp(
        1j * DIRECTIONS
    )
    ring = np.column_stack([corners.real, corners.imag]).round(4)
    return ring[length(ring - np.roll(ring, 1, axis=0)) > 1e-3]
