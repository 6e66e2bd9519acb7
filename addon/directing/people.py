"""Who of a generated crowd is picked, and who is locked."""

from collections.abc import Iterable

from bpy.types import Object

from ...core.editing.keeping import WORTH
from ...core.engines.crowd import Kept, Outcome
from ...core.tracks import Tracks
from ..scene import store
from ..scene.stage import Stage
from .takeover import release


def as_kept(crowd: Object, tracks: Tracks) -> Kept:
    return Kept(tracks, crowd.passerby.directing.worth, crowd.passerby.directing.until)


def picked_in(crowd: Object) -> list[int]:
    return [int(word) for word in crowd.passerby.directing.picked.split() if word.isdecimal()]


def pick(crowd: Object, ids: Iterable[int]) -> None:
    crowd.passerby.directing.picked = " ".join(map(str, sorted(set(map(int, ids)))))


def locked_in(crowd: Object) -> Tracks:
    tracks = store.usable_tracks(crowd)
    return tracks.select(tracks.trait("locked") > 0)


def start_afresh(stage: Stage, crowd: Object, outcome: Outcome) -> None:
    """After Generate, what was picked and found before means nothing."""
    group, desk = crowd.passerby.directing, stage.scene.passerby_desk
    group.worth, group.until = outcome.figures.get(WORTH, 0.0), stage.duration
    pick(crowd, ())
    release(crowd, {row.person for row in group.taken} - set(locked_in(crowd).ids.tolist()))
    desk.findings.clear()
    desk.found = -1
