"""One generated crowd in its place, from which people can be lifted, changed and put back."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, offsets
from ..engines.ambient.engine import set_stage
from ..engines.ambient.loops import one_lap
from ..engines.ambient.settings import AmbientCrowd
from ..engines.ambient.stage import AmbientStage
from ..engines.crowd import Crowd
from ..errors import InputError
from ..tracks import Tracks
from ..work import finish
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


def next_number(tracks: Tracks) -> int:
    """An id or a look that nobody has."""
    return int(max(tracks.ids.max(initial=-1), tracks.looks.max(initial=-1))) + 1


@dataclass(frozen=True, kw_only=True, eq=False)
class Take:
    crowd: Crowd
    location: Location
    tracks: Tracks
    others: tuple[Fixture, ...] = ()  # the scene's other crowds, earlier and later

    @property
    def is_ambient(self) -> bool:
        return isinstance(self.crowd, AmbientCrowd)

    @property
    def period(self) -> float | None:
        return self.location.duration if isinstance(self.crowd, AmbientCrowd) and self.crowd.loop else None

    def stage(self, staying: Tracks) -> AmbientStage:
        """For planning among everything else and these people of the crowd. Each edit has its own luck."""
        crowd = self.crowd
        if not isinstance(crowd, AmbientCrowd):
            crowd = AmbientCrowd(radius=crowd.radius, speed=crowd.speed, seed=crowd.seed)
        shot = self.location.shot(*(other.tracks for other in self.others), staying)
        return replace(set_stage(crowd, shot), random=shot.random(crowd, next_number(self.tracks)))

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
            laps = one_lap(replace(whole, ids=np.arange(len(whole))), self.period)
            tracks = replace(laps, ids=whole.ids[laps.ids], group=whole.group[laps.ids])
            tracks = tracks.with_traits(look=whole.looks[laps.ids])
        if self.location.view is not None:
            tracks = finish(self.location.view.trimming(tracks))
        again = np.ones(len(tracks), bool)
        again[np.unique(tracks.ids, return_index=True)[1]] = False
        spare = max(next_number(self.tracks), next_number(whole)) + again.cumsum() - 1
        return self.location.site.ground.drape(replace(tracks, ids=np.where(again, spare, tracks.ids)))

    def swap(self, leaving: Bools, coming: Tracks) -> "Take":
        """Everyone else keeps their bytes and their order."""
        tracks = Tracks.join([self.tracks.select(~leaving), coming])
        return replace(self, tracks=tracks.select(tracks.ids.argsort(kind="stable")))
