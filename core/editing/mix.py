"""Children, old people and props, given to the people of any engine once their tracks are known.

Nobody's path changes. It is the slow parties who turn out to be old, or to have a child along.
"""

from dataclasses import replace

import numpy as np

from ..anim.people.props import PROPS
from ..arrays import Floats, Ints, run_starts, sums
from ..engines.crowd import Outcome
from ..engines.direction import Mix
from ..geometry.plane import length
from ..tracks import Tracks

CHILD, OLD = 1, 2
OLD_PACE, CHILD_PACE = 0.95, 1.1  # m/s
WALKING = 0.3  # m/s, under which a move says nothing of someone's pace
CHANCE = 0.15  # m/s by which luck may outweigh pace


def mixed(outcome: Outcome, mix: Mix, random: np.random.Generator) -> Outcome:
    tracks, warnings = outcome.tracks, outcome.warnings
    if not len(tracks):
        return outcome
    # In a loop one person is several tracks.
    _, first, person = np.unique(tracks.looks, return_index=True, return_inverse=True)
    if mix.children or mix.elderly:
        party = np.unique(tracks.group[first], return_inverse=True)[1]
        age = _ages(mix, party, _paces(tracks, party[person]), random)
        tracks = tracks.with_traits(age=age[person])
        if (found := int((age == CHILD).sum())) < (wanted := round(mix.children * len(age))):
            warnings += (
                f"There are {found:,} children, not {wanted:,}: each needs an adult to go with. "
                "Ask for more or larger groups.",
            )
    if any(mix.props.values()):
        names = [prop.name for prop in PROPS]
        numbers = np.array([*map(names.index, mix.props), 0])
        ends = np.round(np.cumsum(list(mix.props.values())) * len(first))
        prop = numbers[ends.searchsorted(random.permutation(len(first)), side="right")]
        tracks = tracks.with_traits(prop=prop[person])
    return replace(outcome, tracks=tracks, warnings=warnings)


def _paces(tracks: Tracks, party: Ints) -> Floats:
    """Each party's mean speed while it walks. NaN if it never does."""
    rows = tracks.move_rows
    far, lasts = length(tracks.position[rows + 1] - tracks.position[rows]), np.diff(tracks.time)[rows]
    owner, walks = party[tracks.owner[rows]], far > WALKING * lasts
    seconds = sums(owner, lasts * walks, party.max() + 1)
    return sums(owner, far * walks, party.max() + 1) / np.where(seconds > 0, seconds, np.nan)


def _ages(mix: Mix, party: Ints, pace: Floats, random: np.random.Generator) -> Ints:
    def by_pace(fastest: float) -> Floats:
        """The lower, the likelier. Those who never walk are as likely as any who are slow enough."""
        return np.nan_to_num(np.maximum(pace - fastest, 0.0)) + CHANCE * random.random(len(pace))

    age = np.zeros(len(party), np.int64)
    members = np.lexsort((random.random(len(party)), party))
    minors = np.delete(members, run_starts(party[members]))  # one of each party is grown up
    likely = by_pace(CHILD_PACE)[party[minors]] + CHANCE * random.random(len(minors)) / 2
    age[minors[likely.argsort(kind="stable")[: round(mix.children * len(party))]]] = CHILD
    adults = np.flatnonzero(age == 0)
    slow = by_pace(OLD_PACE)[party[adults]]
    age[adults[slow.argsort(kind="stable")[: round(mix.elderly * len(party))]]] = OLD
    return age
