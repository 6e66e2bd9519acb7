"""Small groups: how common each size is, and where the members walk."""

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..settings import Choice, Kind, ListOf, Number

# Percent of groups with one to five members, as collected by Barut (Journal of Polytechnic 27(1), 2024).
PRESETS = {
    "average": ("Average of ten field studies", (57.83, 30.81, 7.26, 2.55, 1.55)),
    "none": ("Everyone walks alone", (100, 0, 0, 0, 0)),
    "james_public": ("James: public places", (65.54, 25.47, 6.94, 1.54, 0.51)),
    "aveni_intersection": ("Aveni: a busy intersection", (26, 39.96, 13.32, 11.84, 8.88)),
    "singh_station": ("Singh: a train station", (64.82, 27.25, 4.91, 1.84, 1.18)),
    "singh_shopping": ("Singh: a shopping centre", (52.53, 38.21, 7.43, 1.19, 0.55)),
    "singh_campus": ("Singh: a campus", (72.95, 18.58, 6.88, 1.03, 0.55)),
    "singh_street": ("Singh: a street", (56.46, 36.62, 5.09, 1.53, 0.31)),
    "moussaid_sparse": ("Moussaïd: a sparse crowd", (65, 27, 5, 2, 1)),
    "moussaid_dense": ("Moussaïd: a dense crowd", (48, 43, 7, 1.5, 0.5)),
    "ge_union_1": ("Ge: a student union, first count", (67, 27, 4, 1, 1)),
    "ge_union_2": ("Ge: a student union, second count", (60, 25, 12, 2, 1)),
}
LARGEST = 5
ELBOW_ROOM = 0.35  # radii between companions: at the default radius they walk 0.7 m apart, as real ones do

# The least and greatest setback of each member, in radii: a V of three, a U of four, a deeper V of five.
_FRONT, _NEAR, _FAR = (0.0, 0.0), (0.5, 1.5), (1.5, 2.5)
SETBACKS = {
    1: [_FRONT],
    2: [_FRONT, _FRONT],
    3: [_FRONT, _NEAR, _FRONT],
    4: [_FRONT, _FAR, _FAR, _FRONT],
    5: [_FRONT, _NEAR, _FAR, _NEAR, _FRONT],
}


class Frequencies(Kind):
    """A preset's name, or five shares in any unit."""

    presets = Choice({name: about for name, (about, _) in PRESETS.items()})
    shares = ListOf(Number(0, 1e6), LARGEST, LARGEST)

    def read(self, value: Any) -> Any:
        if isinstance(value, str):
            return self.presets.read(value)
        shares = self.shares.read(value)
        if not any(shares):
            raise InputError("all five shares are zero. Give at least one size of group a share.")
        return shares

    def write(self, value: Any) -> Any:
        return value if isinstance(value, str) else list(value)


def target_shares(groups: str | tuple[float, ...], sizes: tuple[int, int]) -> Floats:
    """The share of each size from one to five, with those outside `sizes` left out."""
    shares = np.array(PRESETS[groups][1] if isinstance(groups, str) else groups, dtype=float)
    shares[: sizes[0] - 1] = shares[sizes[1] :] = 0
    if not shares.any():
        raise InputError(
            "no size in this range has a share. Widen it, or choose other group shares.", "group_size"
        )
    return shares / shares.sum()


def next_size(shares: Floats, on_stage: Ints) -> int:
    """The smallest size whose share of the groups on stage is below its target, else the smallest allowed."""
    lacking = np.flatnonzero(on_stage < shares * on_stage.sum())
    return int(lacking[0] if len(lacking) else np.flatnonzero(shares)[0]) + 1


def formation(size: int, radius: float, random: np.random.Generator) -> Floats:
    """Each member's place, as metres ahead and to the left of the group's middle."""
    if size == 1:
        return np.zeros((1, 2))
    setback = random.uniform(*np.transpose(SETBACKS[size]))
    aside = (np.arange(size) - (size - 1) / 2) * (2 + ELBOW_ROOM)
    return np.column_stack([setback.max() / 2 - setback, aside]) * radius
