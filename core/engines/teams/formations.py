"""Where followers belong in the leader's frame: real is ahead, imaginary is to the left."""

import math

import numpy as np

from ...arrays import Ints, Vectors
from ...geometry.vectors import as_complex
from .settings import TeamsCrowd

WIDEST_RANK = 25
WIDEST_FILES = 8  # of a march
WEDGE_STEP = 0.7  # pitches outward from one member of a wing to the next
GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


def formation_places(crowd: TeamsCrowd, followers: int, room: float) -> Vectors:
    """A place for each follower, front to back and then right to left. `room` is the width to keep within."""
    index = np.arange(followers)
    if crowd.formation == "custom":
        assert crowd.places is not None
        own = as_complex(crowd.places)
        copy, which = np.divmod(index, len(own))
        places = own[which] - copy * (np.ptp(np.append(own.real, 0.0)) + crowd.pitch)
    else:
        places = crowd.pitch * _SHAPES[crowd.formation](
            index, crowd.abreast or _abreast(crowd, followers, room)
        )
    return places[np.lexsort((places.imag, -places.real.round(3)))]


def match_places(offsets: Vectors, places: Vectors) -> Ints:
    """Which of the followers at `offsets` takes each place, so that few have to cross."""
    front_to_back = np.argsort(-offsets.real, kind="stable")
    return front_to_back[np.lexsort((offsets.imag[front_to_back], -places.real.round(3)))]


def _abreast(crowd: TeamsCrowd, followers: int, room: float) -> int:
    if crowd.formation == "column" and crowd.preset == "march":
        # A block about twice as deep as it is wide, with as few gaps in its last rank as can be.
        ideal = min(max((followers / 2) ** 0.5, 2.0), max(room / crowd.pitch, 2.0), WIDEST_FILES)
        return min(
            range(2, WIDEST_FILES + 1), key=lambda files: abs(files - ideal) + 1.2 * (-followers % files > 0)
        )
    if crowd.formation == "column":
        return 2 if followers < 15 else 3 if followers < 40 else 4
    most = max(room / crowd.pitch / (WEDGE_STEP if crowd.formation == "wedge" else 1), 3)
    ranks = math.ceil((followers + 1) / min(most, WIDEST_RANK) - 0.25)
    return math.ceil((followers + 1) / max(ranks, 1)) | 1  # odd, to have a middle


def _column(index: Ints, abreast: int) -> Vectors:
    rank, file = np.divmod(index, abreast)
    return -1.15 * (rank + 1.3) + 1j * (file - (abreast - 1) / 2)


def _outward(index: Ints, abreast: int) -> tuple[Ints, Ints]:
    """Each follower's rank and steps to the left. Ranks fill from the middle, the leader first."""
    rank, file = np.divmod(index + 1, abreast)
    return rank, (file + 1) // 2 * np.where(file % 2, 1, -1)


def _line(index: Ints, abreast: int) -> Vectors:
    rank, left = _outward(index, abreast)
    return -1.6 * rank + 1j * left


def _wedge(index: Ints, abreast: int) -> Vectors:
    rank, left = _outward(index, abreast)
    return -1.9 * rank - 0.85 * np.abs(left) + 1j * WEDGE_STEP * left


def _file(index: Ints, abreast: int) -> Vectors:
    return -(index + 1.0) + 0j


def _loose(index: Ints, abreast: int) -> Vectors:
    """A sunflower's seeds, which lie evenly and in no rows, drawn out into an oval."""
    seeds = 0.62 * np.sqrt(index + 0.5) * np.exp(1j * GOLDEN_ANGLE * index)
    return 1.25 * (seeds.real - seeds.real.max(initial=0)) - 1.3 + 0.9j * seeds.imag


_SHAPES = {"column": _column, "line": _line, "wedge": _wedge, "file": _file, "loose": _loose}
