"""All of a scene but its crowds, made ready: the site, what moves through it, and what the camera sees."""

from dataclasses import dataclass

from ..agents.dynamic_obstacles import on_the_site
from ..engines.crowd import Shot
from ..engines.spacetime import Renderer
from ..nav.build import build_site
from ..nav.doors import with_narrow_doors
from ..nav.site import Site
from ..scene import Scene
from ..tracks import Tracks
from ..work import Work, portion
from .heroes import Fixture, fixtures_of, with_closed_zones
from .view import CameraView


@dataclass(frozen=True, kw_only=True, eq=False)
class Location:
    site: Site
    duration: float
    seed: int
    fixtures: tuple[Fixture, ...]
    view: CameraView | None
    footing: float  # metres by which feet may be above or below the ground

    def shot(self, *people: Tracks, renderer: Renderer | None = None) -> Shot:
        """A shot in which the fixtures and these people, in that order, already exist."""
        return Shot(
            site=self.site,
            duration=self.duration,
            seed=self.seed,
            existing=Tracks.join(
                [
                    *(fixture.tracks for fixture in self.fixtures),
                    *(on_the_site(some, self.site) for some in people),
                ]
            ),
            closed=Tracks.join([fixture.tracks for fixture in self.fixtures if fixture.is_zone]),
            seen=None if self.view is None else self.view.seen,
            renderer=renderer,
        )


def prepare_location(scene: Scene) -> Work[Location]:
    site = yield from portion(build_site(with_closed_zones(scene.site, scene.zones)), 0.0, 0.8)
    if scene.site.ground:
        site = yield from portion(
            with_narrow_doors(site, min(crowd.radius for crowd in scene.crowds)), 0.8, 0.8
        )
    tracing = fixtures_of(scene.heroes, scene.zones, site.ground, scene.site.headroom, scene.duration)
    return Location(
        site=site,
        duration=scene.duration,
        seed=scene.seed,
        fixtures=(yield from portion(tracing, 0.8, 1.0)),
        view=None if scene.camera is None else CameraView(scene.camera, site.ground, scene.duration),
        footing=0.05 + scene.site.step_height * bool(scene.site.step_ease),
    )
