"""Camera mode: a crowd is planned whole and then cut to the view, so the frame shows what it always would."""

from dataclasses import replace

import numpy as np

from ..engines.crowd import Crowd, Kept, Outcome
from ..errors import counted
from ..work import Work
from .keeping import WORTH
from .location import Location


def in_view(outcome: Outcome, location: Location, kept: Kept, crowd: Crowd) -> Work[Outcome]:
    view = location.view
    assert view is not None
    tracks = yield from view.trimming(outcome.tracks)
    warnings = list(outcome.warnings)
    if len(outcome.tracks) and not len(tracks) and not len(kept.tracks):
        warnings.append("The camera sees nobody. Aim it at the site, or turn camera mode off.")
    if crowd.is_planned and (names := view.entrances_in_frame(location.site)):
        listed = ", ".join(f'"{name}"' for name in names)
        warnings.append(
            f"The camera sees {listed}. Nobody comes or goes in frame there, which thins the crowd nearby. "
            "Enlarge the site, or mark an entrance there as a door."
        )
    people, times = view.pops(tracks, location.site, location.duration)
    if len(people):
        warnings.append(
            f"{counted(len(np.unique(people)))} will appear or vanish in view, from {times.min():.1f} s on. "
            "Move their start or goal out of frame, or mark an entrance there as a door."
        )
    summary = f"{len(tracks):,} in view of {outcome.summary}"
    figures = {**outcome.figures, WORTH: crowd.worth(outcome, tracks, kept)}
    return replace(outcome, tracks=tracks, summary=summary, warnings=tuple(warnings), figures=figures)
