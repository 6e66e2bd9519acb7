"""The one way through: Scene to Site to engines to Tracks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from .editing.framing import in_view
from .editing.heroes import Fixture
from .editing.keeping import Kept, numbered_after, remainder
from .editing.location import Location, prepare_location
from .editing.refitting import refitted
from .editing.take import Take
from .engines.crowd import Outcome
from .engines.registry import ENGINES
from .engines.spacetime import Renderer
from .nav.site import Site
from .scene import Scene
from .tracks import Tracks
from .words import counted
from .work import Progress, Work, portion

SITE_SHARE = 0.05  # of the progress bar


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
    nobody = Kept(Tracks.empty())
    staying = [(kept or {}).get(index, nobody) for index in range(len(scene.crowds))]
    misfits = yield from portion(_refitting(scene, location, staying, existing), SITE_SHARE, SITE_SHARE)
    wanted = [remainder(crowd, stays) for crowd, stays in zip(scene.crowds, staying, strict=True)]
    placed = Tracks.join([stays.tracks for stays in staying])
    outcomes = {
        index: Outcome(tracks=staying[index].tracks, summary=f"{counted(len(staying[index].tracks))} kept")
        for index, (crowd, _) in enumerate(wanted)
        if crowd is None
    }
    share = (1 - SITE_SHARE) / len(scene.crowds)
    for first, crowd in enumerate(scene.crowds):
        if first in outcomes:
            continue
        engine = ENGINES[crowd.engine]
        alike = [i for i, other in enumerate(scene.crowds) if other.engine == crowd.engine]
        batch = [i for i in alike if i not in outcomes] if engine.shared else [first]
        shot = location.shot(existing or Tracks.empty(), placed, renderer=renderer)
        work = engine.run([wanted[i][0] for i in batch], replace(shot, kept=wanted[first][1]))
        done = SITE_SHARE + share * len(outcomes)
        ran = done + share * len(batch)
        for index, outcome in zip(batch, (yield from portion(work, done, ran)), strict=True):
            stays = staying[index]
            if location.view is not None:
                outcome = yield from portion(in_view(outcome, location, stays, crowd.engine), ran, ran)
            tracks = numbered_after(outcome.tracks, placed).with_traits(crowd=index)
            yield Progress(ran, "Collecting the tracks")
            placed = Tracks.join([placed, tracks])
            tracks = yield from portion(location.site.ground.draping(tracks), ran, ran)
            summary = outcome.summary
            if len(stays.tracks):
                tracks = Tracks.join([stays.tracks, tracks])
                summary = f"{counted(len(stays.tracks))} kept. New: {summary}"
            outcomes[index] = replace(outcome, tracks=tracks, summary=summary)
    for index, warnings in misfits.items():
        outcomes[index] = replace(outcomes[index], warnings=(*warnings, *outcomes[index].warnings))
    outcomes[0] = replace(outcomes[0], warnings=(*location.site.notes, *outcomes[0].warnings))
    return Result(site=location.site, outcomes=tuple(outcomes[index] for index in sorted(outcomes)))


def _refitting(
    scene: Scene, location: Location, staying: list[Kept], existing: Tracks | None
) -> Work[dict[int, list[str]]]:
    """Fit `staying` to the shot as it now is, in place, and give each crowd's warnings."""
    warnings = {}
    for index, (crowd, stays) in enumerate(zip(scene.crowds, staying, strict=True)):
        if len(stays.tracks):
            others = [existing or Tracks.empty(), *(other.tracks for other in staying if other is not stays)]
            fixture = Fixture("", Tracks.join(others))
            take = Take(crowd=crowd, location=location, tracks=stays.tracks, others=(fixture,))
            tracks, warnings[index] = yield from refitted(take, stays.until)
            staying[index] = stays._replace(tracks=tracks)
    return warnings
