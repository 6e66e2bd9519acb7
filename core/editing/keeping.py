"""People who stay as they are while the rest of their crowd is generated anew."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..engines.ambient.bystanders import stands_still
from ..engines.ambient.settings import AmbientCrowd
from ..engines.crowd import Crowd, Outcome
from ..errors import InputError
from ..geometry.proximity import points_within
from ..tracks import Tracks
from ..words import counted

WORTH = "headcount_a_second"  # the figure of an outcome that `Kept.worth` takes


class Kept(NamedTuple):
    """With `worth`, the tracks were cut to a camera's view, and the unseen count too: each second of ambient
    walking, or each track of another engine, stands for that much of the headcount."""

    tracks: Tracks
    worth: float = 0.0
    until: float = 0.0  # the duration of the shot that they were planned for, if it is known


def worth_of(whole: Outcome, seen: Tracks, kept: Kept, engine: str) -> float:
    """The `worth` of a crowd whose new part, `whole`, was cut to `seen`."""
    if engine != "ambient":
        return (len(whole.tracks) + _heads(kept)) / max(len(seen) + len(kept.tracks), 1)
    headcount = float(whole.figures.get("on_stage_mean", 0.0)) + kept.worth * _walking(kept.tracks)
    return headcount / max(_walking(seen) + _walking(kept.tracks), 1e-9)


def remainder(crowd: Any, kept: Kept) -> tuple[Crowd | None, Tracks]:
    """The settings for those who are still to come, if any, and whom the engine is to count by itself."""
    if not len(kept.tracks):
        return crowd, kept.tracks
    if isinstance(crowd, AmbientCrowd):
        if not kept.worth or crowd.people == "max":
            return crowd, kept.tracks
        have, standing = kept.worth * _walking(kept.tracks), kept.tracks.select(stands_still(kept.tracks))
        if crowd.headcount is None:
            return replace(crowd, people=max(round(int(crowd.people) - have), 0)), standing
        share = max(1 - have / max(float(crowd.headcount[:, 1].mean()), 1e-9), 0.0)
        return replace(crowd, headcount=crowd.headcount * (1.0, share)), standing
    changes = {"people": crowd.people - _heads(kept)}
    if getattr(crowd, "placed", None) is not None:
        starts = kept.tracks.position[kept.tracks.starts[:-1], :2]
        free = np.delete(crowd.placed, points_within(starts, crowd.placed, crowd.radius)[0], axis=0)
        lacking = max(changes["people"] + len(crowd.placed) - len(free), 0)
        changes = {"people": lacking, "placed": free if len(free) else None}
    if changes["people"] <= 0 and changes.get("placed") is None:
        return None, Tracks.empty()
    try:
        return replace(crowd, **changes), Tracks.empty()
    except InputError as error:
        raise InputError(
            f"Keeping {counted(len(kept.tracks))} leaves {changes['people']:,}. {error.cause}"
        ) from None


def numbered_after(fresh: Tracks, others: Tracks) -> Tracks:
    """With ids, groups and looks that none of `others` has."""
    first = max(others.ids.max(initial=-1), others.looks.max(initial=-1)) + 1
    moved = replace(fresh.after(others), ids=fresh.ids + first)
    if "look" not in fresh.traits:
        return moved
    return moved.with_traits(look=np.where(fresh.traits["look"] < 0, -1, fresh.traits["look"] + first))


def _heads(kept: Kept) -> int:
    return round((kept.worth or 1.0) * len(kept.tracks))


def _walking(tracks: Tracks) -> float:
    return float((tracks.gone - tracks.born)[~stands_still(tracks)].sum())
