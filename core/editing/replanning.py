"""New paths for a few people, among everyone else, who stays exactly as they are."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Bools
from ..engines.ambient.replanning import Routes
from ..tracks import Tracks
from ..work import Work
from .take import Take, picked, unlocked


class Replanned(NamedTuple):
    take: Take
    stuck: tuple[int, ...]  # the ids of those for whom no path was found, and who are as they were


def reroll(take: Take, ids: Iterable[int]) -> Work[Replanned]:
    """Other people of an ambient crowd under the same ids, at about the same time.

    Those of an audience are others in the same places.
    """
    chosen = unlocked(take.tracks, ids)
    after, stuck = (take, ()) if take.crowd.stays else (yield from _all_that_fit(take, chosen, "new"))
    rolled = take.tracks.looks[chosen & ~np.isin(take.tracks.ids, stuck)]
    tracks = with_new_looks(after.tracks, np.isin(after.tracks.looks, rolled))
    return Replanned(replace(after, tracks=tracks), stuck)


def with_new_looks(tracks: Tracks, chosen: Bools) -> Tracks:
    look = tracks.trait("look").copy()
    look[chosen] = tracks.next_number + np.unique(tracks.looks[chosen], return_inverse=True)[1]
    return tracks.with_traits(look=look)


def replan(take: Take, ids: Iterable[int]) -> Work[Replanned]:
    """The same people, round whatever is now in their way, or failing that on another journey."""
    chosen = picked(take.tracks, ids)
    held = chosen & (take.tracks.trait("locked") > 0)
    done = yield from _all_that_fit(take, chosen & ~held, "own or new")
    return Replanned(done.take, (*take.tracks.ids[held].tolist(), *done.stuck))


def _all_that_fit(take: Take, chosen: Bools, routes: Routes) -> Work[Replanned]:
    """Whoever finds no path stays as they were, and so the others are planned again, round them."""
    moving = chosen
    while moving.any():
        old = take.lift(moving)
        new = take.shown((yield from take.planned(old, take.tracks.select(~moving), routes)))
        found = moving & np.isin(take.tracks.looks, new.looks)
        if (found == moving).all():
            return Replanned(take.swap(moving, new), tuple(take.tracks.ids[chosen & ~moving].tolist()))
        moving = found
    return Replanned(take, tuple(take.tracks.ids[chosen].tolist()))
