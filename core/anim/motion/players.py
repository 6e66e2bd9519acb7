"""Who makes each journey of a timeline, and what they can play."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Bools, Floats, Ints
from ..actions.registry import ACTIONS
from .cast import Cast, chance
from .reels import Reels, by_kind
from .repertoire import Repertoire


def action_names(repertoires: Sequence[Repertoire]) -> list[str]:
    """By their numbers in tracks: the built-in ones, and then the artist's own."""
    own = (name for repertoire in repertoires for name in repertoire.actions)
    return list(dict.fromkeys([*(action.name for action in ACTIONS), *own]))


@dataclass(frozen=True, eq=False)
class Players:
    cast: Cast  # by journey
    repertoires: Sequence[Repertoire]
    reels: Reels
    actions: list[str]

    @property
    def humanoid(self) -> Bools:
        return np.array([each.perform is not None for each in self.repertoires])[self.cast.character]

    def chance(self, journey: Ints, *salts: Array | int) -> Floats:
        """From 0 to 1, and each person's own."""
        return chance((self.cast.random[journey] * 2**40).astype(np.int64), *salts)

    def variant(self, journey: Ints, action: Ints, seated: Bools, choice: Floats) -> Ints:
        """Which of an action's variants a `choice` from 0 to 1 falls on."""
        counts = by_kind(
            lambda who, action, seated: self.repertoires[who].variants(self.actions[action], seated),
            self.cast.character[journey],
            action,
            seated,
        )
        return (np.clip(choice, 0, 0.999) * counts).astype(np.int64)
