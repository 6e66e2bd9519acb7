"""Marching in step: a rank shares one stride, and one count of the cycles that it has made."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...tracks import STILL, Tracks

TICK = 0.25  # seconds
CADENCE = 1.57  # steps a second, over the root of the speed
STRIDE_STEP = 0.04  # metres between two marches


class Beat(NamedTuple):
    stride: float
    time: Floats
    cycle: Floats


def find_beats(tracks: Tracks) -> dict[int, Beat]:
    """For each number in the `in_step` trait. A rank goes as far as its members do on average."""
    beats = {}
    for number in np.unique(tracks.trait("in_step")).astype(np.int64).tolist():
        if number <= 0:
            continue
        rank = tracks.select(tracks.trait("in_step") == number)
        times = np.arange(rank.born.min(), rank.gone.max() + TICK, TICK)
        moves = rank.move_rows
        begin, end = rank.time[moves], rank.time[moves + 1]
        speed = np.hypot(*(rank.position[moves + 1, :2] - rank.position[moves, :2]).T) / (end - begin)
        marching = (speed > STILL).astype(float)
        covered, marched = (
            np.diff(_integral(times, begin, end, rate)) for rate in (speed * marching, marching)
        )
        pace = covered / np.maximum(marched, 1e-6)
        usual = float(covered.sum()) / max(float(marched.sum()), 1e-6)
        stride = 2 * max(usual, 0.3) ** 0.5 / CADENCE
        beats[number] = Beat(stride, times, np.append(0, np.cumsum(pace * TICK / stride)))
    return beats


def _integral(times: Floats, begin: Floats, end: Floats, rate: Floats) -> Floats:
    """Up to each time, of rates that hold from `begin` to `end`."""
    events, change = np.append(begin, end), np.append(rate, -rate)
    order = np.argsort(events)
    events, total = events[order], change[order].cumsum()
    return np.interp(times, events, np.append(0, np.cumsum(total[:-1] * np.diff(events))))
