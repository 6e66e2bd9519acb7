"""People who stay as they are while the rest of their crowd is generated anew."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..engines.crowd import Crowd, Kept, Outcome
from ..errors import InputError, counted
from ..tracks import Tracks
from ..work import Work
from .heroes import Fixture
from .location import Location
from .refitting import refitted
from .take import Take

WORTH = "headcount_a_second"  # the figure of an outcome that `Kept.worth` takes


class Remainder(NamedTuple):
    """A crowd, parted into those who are kept and those who are still to come."""

    kept: Kept
    crowd: Crowd | None  # the settings for those still to come, if any
    counted: Tracks  # those of the kept whom the engine is to count by itself
    warnings: tuple[str, ...] = ()

    def completed(self, fresh: Outcome | None) -> Outcome:
        """The whole crowd, with the kept first."""
        kept, summary = self.kept.tracks, f"{counted(len(self.kept.tracks))} kept"
        if fresh is None:
            return Outcome(tracks=kept, summary=summary, warnings=self.warnings)
        if not len(kept):
            return fresh
        return replace(
            fresh,
            tracks=Tracks.join([kept, fresh.tracks]),
            summary=f"{summary}. New: {fresh.summary}",
            warnings=(*self.warnings, *fresh.warnings),
        )


def remainders(
    crowds: Sequence[Crowd], location: Location, kept: Mapping[int, Kept], existing: Tracks
) -> Work[list[Remainder]]:
    """Fit those `kept`, by the index of their crowd, to the shot as it now is, and see who is lacking."""
    staying = {index: stays for index, stays in sorted(kept.items()) if len(stays.tracks)}
    parts = [Remainder(Kept(Tracks.empty()), crowd, Tracks.empty()) for crowd in crowds]
    for index, stays in staying.items():
        others = Tracks.join([existing, *(other.tracks for other in staying.values() if other is not stays)])
        take = Take(
            crowd=crowds[index], location=location, tracks=stays.tracks, others=(Fixture("", others),)
        )
        tracks, warnings = yield from refitted(take, stays.until)
        staying[index] = stays = stays._replace(tracks=tracks)
        try:
            parts[index] = Remainder(stays, *crowds[index].remainder(stays), tuple(warnings))
        except InputError as error:
            raise InputError(f"Keeping {counted(len(tracks))} leaves too few to add. {error.cause}") from None
    return parts


def numbered_after(fresh: Tracks, others: Tracks) -> Tracks:
    """With ids, groups and looks that none of `others` has."""
    first = others.next_number
    moved = replace(fresh.after(others), ids=fresh.ids + first)
    if "look" not in fresh.traits:
        return moved
    return moved.with_traits(look=np.where(fresh.traits["look"] < 0, -1, fresh.traits["look"] + first))
