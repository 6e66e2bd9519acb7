"""How a feature joins the add-on. Each exposes `PLUGIN`, and overrides only the hooks that it needs."""

from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from typing import Any

import bpy

from ..core.engines.crowd import Crowd, Kept, Outcome
from ..core.engines.spacetime import Renderer
from ..core.nav.plan import SitePlan
from ..core.scene import Scene
from ..core.tracks import Tracks
from ..core.work import Work
from .scene.stage import Stage

MODULES = (
    "engines.ambient",
    "engines.flow",
    "engines.teams",
    "engines.recordings",
    "site",
    "gpu",
    "characters",
    "baking",
    "export",
    "directing",
)


class Plugin:
    """`crowd` is always the crowd's object. A hook that is typed `X | Work[X]` may be a generator."""

    name = ""  # its settings are `crowd.passerby.<name>`
    properties: type[bpy.types.PropertyGroup] | None = None
    classes: Sequence[type] = ()  # nested property groups, operators, lists and panels, in order
    engine = ""  # if set, the hooks are called only for crowds of this engine
    shapes_tracks = True  # a change to its settings, or to objects they point to, calls for Generate

    def register(self) -> None:
        """Add handlers and menu items."""

    def unregister(self) -> None:
        """Remove them."""

    def added(self, stage: Stage, crowd: bpy.types.Object) -> None:
        """The crowd is new, or has changed engine: supply whatever it still lacks in order to work."""

    def read_site(self, stage: Stage, crowd: bpy.types.Object) -> SitePlan | Work[SitePlan] | None:
        """Called with the crowd that owns the site."""
        return None

    def read_crowd(self, stage: Stage, crowd: bpy.types.Object) -> dict[str, Any] | Work[dict[str, Any]]:
        """Arguments for the engine's settings. An engine's own plugin gives `read_values` and its objects."""
        return {}

    def read_scene(self, stage: Stage, crowd: bpy.types.Object) -> dict[str, Any] | Work[dict[str, Any]]:
        """Further arguments for `Scene`."""
        return {}

    def write_site(self, stage: Stage, crowd: bpy.types.Object, plan: SitePlan) -> None:
        """The reverse of `read_site`, for a new crowd. New objects go in `crowds.home(crowd)`."""

    def write_crowd(self, stage: Stage, crowd: bpy.types.Object, settings: Crowd) -> None:
        """The reverse of `read_crowd`, after `write_site`."""

    def write_scene(self, stage: Stage, crowd: bpy.types.Object, scene: Scene) -> None:
        """The reverse of `read_scene`, called once, with the crowd that owns the site."""

    def renderer(self, stage: Stage, crowd: bpy.types.Object) -> Renderer | None:
        return None

    def avoided(self, stage: Stage, crowd: bpy.types.Object) -> Tracks | Work[Tracks] | None:
        """Whom to avoid, besides the crowds that come before this one."""
        return None

    def kept(self, stage: Stage, crowd: bpy.types.Object) -> Kept | Work[Kept | None] | None:
        """Those of the crowd who stay as they are."""
        return None

    def supplied(self, stage: Stage, crowd: bpy.types.Object) -> Outcome | Work[Outcome] | None:
        """An outcome that comes from elsewhere. It stands in for the set-up and the engine."""
        return None

    def watched(self, stage: Stage, crowd: bpy.types.Object) -> Sequence[Any]:
        """Objects and values that shape the tracks although no setting holds them, such as the camera."""
        return ()

    def revise(self, stage: Stage, crowd: bpy.types.Object, outcome: Outcome) -> Outcome | Work[Outcome]:
        """Change a fresh outcome before it is kept. Like all hooks above, it leaves the file as it is."""
        return outcome

    def bake_arguments(self, stage: Stage, crowd: bpy.types.Object) -> dict[str, Any] | Work[dict[str, Any]]:
        """Further arguments for `bake`, such as the characters."""
        return {}

    def to_bake(self, crowd: bpy.types.Object, tracks: Tracks, arguments: dict[str, Any]) -> Tracks:
        """The tracks as a bake with these arguments takes them: without those whom something else shows."""
        return tracks

    def generated(self, stage: Stage, crowd: bpy.types.Object, outcome: Outcome) -> None:
        """The tracks are stored and baked."""


@cache
def plugins() -> tuple[Plugin, ...]:
    return tuple(import_module(f".{name}", __package__).PLUGIN for name in MODULES)


def plugins_of(crowd: bpy.types.Object) -> list[Plugin]:
    return [plugin for plugin in plugins() if plugin.engine in ("", crowd.passerby.engine)]


def first_answer(crowd: bpy.types.Object, ask: Callable[[Plugin], Any]) -> Work[Any]:
    for plugin in plugins_of(crowd):
        if (answer := (yield from settled(ask(plugin)))) is not None:
            return answer
    return None


def settled(answer: Any) -> Work[Any]:
    """A hook's answer, whether it came at once or as work."""
    if hasattr(answer, "send"):
        return (yield from answer)
    return answer
