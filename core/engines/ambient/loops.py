"""Whole journeys, which may last several laps of a loop, cut into the pieces that one lap shows."""

import math
from dataclasses import replace

import numpy as np

from ... import limits
from ...errors import InputError
from ...nav.site import Site
from ...tracks import Tracks
from .settings import AmbientCrowd


def check_loop(crowd: AmbientCrowd, site: Site, period: float) -> None:
    if not site.entrances:
        raise InputError("a loop needs entrances for people to come and go by. Add some.", "loop")
    shortest = 2.2 * crowd.radius / crowd.speed[1]
    if period < shortest:
        raise InputError(
            f"in {period:g} s nobody gets clear of their own place. "
            f"Make the shot at least {shortest:.2f} s long.",
            "loop",
        )


def check_laps(seconds: float, period: float) -> None:
    """`seconds` is how long the slowest take to cross."""
    if seconds / period > limits.LAPS:
        raise InputError(
            f"the slowest walkers would stay for {seconds / period:,.0f} laps, past the limit of "
            f"{limits.LAPS:,}. Lengthen the shot, raise the slowest speed or use a smaller site.",
            "loop",
        )


def one_lap(tracks: Tracks, period: float) -> Tracks:
    """The pieces of one journey share a `look`, and `walked` carries the gait across the seam."""
    if not len(tracks):
        return tracks
    tracks = tracks.with_traits(look=tracks.ids, walked=0.0)
    pieces: list[Tracks] = []
    for lap in range(math.floor(tracks.born.min() / period), math.ceil(tracks.gone.max() / period)):
        begin, end = lap * period, (lap + 1) * period
        piece = tracks.between(begin, end)
        time = np.where(piece.time == end, period, piece.time - begin)
        pieces.append(replace(piece, time=time, group=piece.group + len(pieces) * (tracks.group.max() + 1)))
    return Tracks.join(pieces)
