"""The one way through: Scene to Site to engines to Tracks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from .editing.cues.acting import on_cue, without_cues
from .editing.cues.flight import after_flight
from .editing.framing import in_view
from .editing.keeping import numbered_after, remainders
from .editing.location import prepare_location
from .editing.mix import mixed
from .engines.crowd import Kept, Outcome
from .engines.registry import ENGINES
from .engines.spacetime import Renderer
from .nav.site import Site
from .scene import Scene
from .tracks import Tracks
from .work import Progress, Work, portion

SITE_SHARE = 0.05  # of the progress bar
MIXING = 17  # names the random stream of ages and props


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    site: Site
    outcomes: tuple[Outcome, ...]  # one for each crowd, on the ground, with new ids unique across them

    @property
    def tracks(self) -> Tracks:
        return Tracks.join([outcome.tracks for outcome in self.outcomes])


def generate(
    scene: Scene,
    *,
    renderer: Renderer | None = None,
    existing: Tracks | None = None,
    kept: Mapping[int, Kept] | None = None,
) -> Work[Result]:
    """Run every crowd in turn. Each avoids those before it and `existing`, which is not in the result.

    Those `kept`, by the index of their crowd, count towards it and come first in its outcome, unchanged
    but for walking on where the shot has grown.
    """
    location = yield from portion(prepare_location(scene), 0.0, SITE_SHARE)
    # Nobody's path depends on a cue that sends nobody anywhere.
    existing = without_cues(existing or Tracks.empty())
    kept = {index: stays._replace(tracks=without_cues(stays.tracks)) for index, stays in (kept or {}).items()}
    parts = yield from portion(remainders(scene.crowds, location, kept, existing), SITE_SHARE, SITE_SHARE)
    placed = Tracks.join([part.kept.tracks for part in parts])
    outcomes = {index: part.completed(None) for index, part in enumerate(parts) if part.crowd is None}
    share = (1 - SITE_SHARE) / len(scene.crowds)
    for first, crowd in sorted(enumerate(scene.crowds), key=lambda item: not item[1].stays):
        if first in outcomes:
            continue
        engine = ENGINES[crowd.engine]
        alike = [i for i, other in enumerate(scene.crowds) if other.engine == crowd.engine]
        batch = [i for i in alike if i not in outcomes] if engine.shared else [first]
        shot = replace(location.shot(existing, placed, renderer=renderer), kept=parts[first].counted)
        work = engine.run([parts[i].crowd for i in batch], shot)
        done = SITE_SHARE + share * len(outcomes)
        ran = done + share * len(batch)
        for index, outcome in zip(batch, (yield from portion(work, done, ran)), strict=True):
            outcome = mixed(outcome, scene.crowds[index].mix, shot.random(scene.crowds[index], MIXING))
            if location.view is not None:
                outcome = yield from portion(in_view(outcome, location, parts[index].kept, crowd), ran, ran)
            tracks = numbered_after(outcome.tracks, placed).with_traits(crowd=index)
            yield Progress(ran, "Collecting the tracks")
            tracks = yield from portion(location.site.ground.draping(tracks), ran, ran)
            placed = Tracks.join([placed, tracks])
            outcomes[index] = parts[index].completed(replace(outcome, tracks=tracks))
    outcomes[0] = replace(outcomes[0], warnings=(*location.site.notes, *outcomes[0].warnings))
    ordered, counts = (
        [outcomes[index] for index in sorted(outcomes)],
        [len(part.kept.tracks) for part in parts],
    )
    ordered = yield from portion(
        after_flight(scene.crowds, ordered, counts, location.shot(existing)), 0.95, 1.0
    )
    cued = (
        replace(outcome, tracks=on_cue(outcome.tracks, crowd, scene.duration))
        for crowd, outcome in zip(scene.crowds, ordered, strict=True)
    )
    return Result(site=location.site, outcomes=tuple(cued))
