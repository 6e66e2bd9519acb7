"""The one way through: Scene to Site to engines to Tracks."""

from dataclasses import dataclass, replace

from .crowd import Outcome, Shot
from .engines import ENGINES
from .scene import Scene
from .site.build import build_site
from .site.site import Site
from .spacetime import Renderer
from .tracks import Tracks
from .work import Work, portion

SITE_SHARE = 0.05  # of the progress bar


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    site: Site
    outcomes: tuple[Outcome, ...]  # one for each crowd, on the ground, with ids unique across them

    @property
    def tracks(self) -> Tracks:
        return Tracks.join([outcome.tracks for outcome in self.outcomes])


def generate(
    scene: Scene, *, renderer: Renderer | None = None, existing: Tracks | None = None
) -> Work[Result]:
    """Run every crowd in turn. Each avoids those before it and `existing`, which is not in the result."""
    site = yield from portion(build_site(scene.site), 0.0, SITE_SHARE)
    avoided = Tracks.empty() if existing is None else existing
    placed = Tracks.empty()
    outcomes: dict[int, Outcome] = {}
    share = (1 - SITE_SHARE) / len(scene.crowds)
    for first, crowd in enumerate(scene.crowds):
        if first in outcomes:
            continue
        engine = ENGINES[crowd.engine]
        batch = (
            [i for i, other in enumerate(scene.crowds) if other.engine == crowd.engine]
            if engine.shared
            else [first]
        )
        shot = Shot(
            site=site,
            duration=scene.duration,
            seed=scene.seed,
            existing=Tracks.join([avoided, placed]),
            renderer=renderer,
        )
        done = SITE_SHARE + share * len(outcomes)
        work = engine.run([scene.crowds[i] for i in batch], shot)
        results = yield from portion(work, done, done + share * len(batch))
        for index, outcome in zip(batch, results, strict=True):
            tracks = outcome.tracks.after(placed).with_traits(crowd=index)
            placed = Tracks.join([placed, tracks])
            outcomes[index] = replace(outcome, tracks=site.ground.drape(tracks))
    return Result(site=site, outcomes=tuple(outcomes[index] for index in sorted(outcomes)))
