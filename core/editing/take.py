"""One generated crowd in its place, from which people can be lifted, changed and put back."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, offsets
from ..engines.ambient.replanning import Routes, plan_people
from ..engines.crowd import Crowd, Shot
from ..errors import InputError
from ..tracks import Tracks
from ..work import Work, finish
from .heroes import Fixture
from .location import Location

SEAM = 1e-3  # metres within which the pieces of a loop meet


def picked(tracks: Tracks, ids: Iterable[int]) -> Bools:
    """Who has one of these ids. In a loop, the pieces of one journey go together."""
    ids = list(ids)
    if not ids:
        raise InputError("nobody is picked. Pick people first.")
    for unknown in set(ids) - set(tracks.ids.tolist()):
        raise InputError(f"there is no person {unknown} in this crowd. Pick again.")
    return np.isin(tracks.looks, tracks.looks[np.isin(tracks.ids, ids)])


def unlocked(tracks: Tracks, ids: Iterable[int]) -> Bools:
    """`picked`, refusing anyone who is locked."""
    chosen = picked(tracks, ids)
    for person in tracks.ids[chosen & (tracks.trait("locked") > 0)][:1]:
        raise InputError(f"person {person} is locked. Unlock them first, or leave them out.")
    return chosen


@dataclass(frozen=True, kw_only=True, eq=False)
class Take:
    crowd: Crowd
    location: Location
    tracks: Tracks
    others: tuple[Fixture, ...] = ()  # the scene's other crowds, earlier and later

    @property
    def period(self) -> float | None:
        return self.location.duration if self.crowd.loops else None

    def shot(self, staying: Tracks) -> Shot:
        """One in which everything else exists already, and these people of the crowd."""
        return self.location.shot(*(other.tracks for other in self.others), staying)

    def planned(self, people: Tracks, staying: Tracks, routes: Routes) -> Work[Tracks]:
        """Whole journeys for those of `people` who fit among those `staying`."""
        shown = None if self.location.view is None else self.shown
        return plan_people(
            self.crowd, self.shot(staying), people, everyone=self.tracks, routes=routes, shown=shown
        )

    def lift(self, chosen: Bools) -> Tracks:
        """These people, with the pieces of a loop joined into whole journeys."""
        pieces = self.tracks.select(chosen)
        if self.period is None or not len(pieces):
            return pieces
        pieces = pieces.select(np.lexsort((pieces.trait("walked"), pieces.looks)))
        firsts, lasts = pieces.starts[1:-1], pieces.starts[1:-1] - 1
        meets = np.abs(pieces.position[firsts] - pieces.position[lasts]).max(axis=1, initial=0.0) < SEAM
        goes_on = np.append(False, meets & (pieces.looks[1:] == pieces.looks[:-1]))
        heads, journey = np.flatnonzero(~goes_on), (~goes_on).cumsum() - 1
        laps = np.arange(len(pieces)) - heads[journey]
        keep = np.ones(len(pieces.time), bool)
        keep[pieces.starts[:-1][goes_on]] = False
        return replace(
            pieces.select(heads),
            starts=offsets(np.bincount(journey[pieces.owner[keep]])),
            time=(pieces.time + laps[pieces.owner] * self.period)[keep],
            position=pieces.position[keep],
            states={name: values[keep] for name, values in pieces.states.items()},
        )

    def shown(self, whole: Tracks) -> Tracks:
        """Whole journeys as the shot shows them. Of several pieces the first has the journey's id."""
        if self.period is None:
            tracks = whole.between(0.0, self.location.duration)
        else:
            laps = replace(whole, ids=np.arange(len(whole))).one_lap(self.period)
            tracks = replace(laps, ids=whole.ids[laps.ids], group=whole.group[laps.ids])
            tracks = tracks.with_traits(look=whole.looks[laps.ids])
        if self.location.view is not None:
            tracks = finish(self.location.view.trimming(tracks))
        again = np.ones(len(tracks), bool)
        again[np.unique(tracks.ids, return_index=True)[1]] = False
        spare = max(self.tracks.next_number, whole.next_number) + again.cumsum() - 1
        return self.location.site.ground.drape(replace(tracks, ids=np.where(again, spare, tracks.ids)))

    def swap(self, leaving: Bools, coming: Tracks) -> "Take":
        """Everyone else keeps their bytes and their order."""
        tracks = Tracks.join([self.tracks.select(~leaving), coming])
        return replace(self, tracks=tracks.select(tracks.ids.argsort(kind="stable")))
