"""The viewport overlay of the active crowd: where people can walk, its entrances, and the paths taken.

A timer surveys the site again, in short slices, soon after anything that it is made of has changed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import bpy
import numpy as np
from bpy import props

from ....core.arrays import Floats, Ints
from ....core.errors import InputError
from ....core.nav.build import build_site
from ....core.nav.doors import with_narrow_doors
from ....core.nav.memo import forget_sites
from ....core.nav.sketch import path_lines, sketch, surface_strips
from ....core.nav.surfaces import KINDS
from ....core.work import Progress, Work
from ...blender.hooks import Hooks
from ...blender.slices import INTERRUPTIONS, SlicedWork
from ...scene.crowds import site_owner
from ...scene.family import pointers_in
from ...scene.stage import Stage
from ...scene.store import has_tracks, usable_tracks
from ...seats.settings import seat_objects
from ...site.members import ground_objects, obstacle_objects
from ...site.reading import read_plan
from .. import jobs
from ..active import active_crowd
from ..drawing import DrawBatch

STYLES = {  # colour and width in pixels, in the order of drawing
    "area": ((0.15, 0.65, 1.0, 0.55), 1.0),
    "paths": ((1.0, 0.85, 0.2, 0.6), 1.0),
    "walls": ((1.0, 0.2, 0.15, 1.0), 2.5),
    "entrances": ((0.2, 1.0, 0.35, 1.0), 3.0),
    "seats": ((1.0, 0.35, 0.9, 1.0), 2.0),
    "escalators": ((1.0, 1.0, 1.0, 1.0), 2.5),
    "unreached": ((0.55, 0.3, 1.0, 1.0), 3.0),
}
SURFACE_COLOURS = {
    "walk": (0.15, 0.65, 1.0, 0.4),
    "avoid": (0.25, 0.85, 0.25, 0.45),
    "road": (1.0, 0.5, 0.1, 0.45),
    "crossing": (1.0, 0.95, 0.2, 0.55),
    "never": (1.0, 0.15, 0.15, 0.3),
    "more": (1.0, 0.35, 0.8, 0.45),
    "fewer": (0.5, 0.3, 0.95, 0.45),
    "even": (0.5, 0.5, 0.5, 0.4),
}
LIFT = 0.04  # metres above the ground, which would otherwise hide the lines
PAUSE = 0.25  # seconds between two looks for changes
SLICE = 0.03


@dataclass
class _State:
    lines: dict[str, DrawBatch] = field(default_factory=dict)  # in Blender's units
    remarks: list[tuple[str, str]] = field(default_factory=list)
    seen: dict[str, object] = field(default_factory=dict)  # what the site and the paths were made from
    watched: set[int] = field(default_factory=set)
    work: SlicedWork | None = None
    is_stepping: bool = False  # reading hidden objects updates the scene, which is then no change


_state = _State()


def remarks() -> list[tuple[str, str]]:
    """What the last survey found, each with an icon."""
    return _state.remarks


def refresh() -> float | None:
    """One slice of bringing the lines up to date. Returns the seconds until the next, or None when off."""
    shown, crowd = bpy.context.window_manager.passerby_overlay, active_crowd(bpy.context)
    if not (shown.site or shown.paths) or crowd is None:
        if _state.seen:
            _forget()
        return PAUSE if shown.site or shown.paths else None
    if jobs.running():
        return PAUSE
    stage, owner = Stage.of(), site_owner(crowd)
    holder = crowd.passerby.result.tracks if shown.paths and has_tracks(crowd) else None
    if _differs("paths", holder and (holder.session_uid, stage.metres)):
        _show(stage, paths=path_lines(usable_tracks(crowd)) if holder else np.empty((0, 2, 3)))
    radius = getattr(getattr(crowd.passerby, crowd.passerby.engine, None), "radius", 0.0)
    if _differs(
        "site", shown.site and (owner.session_uid, stage.metres, radius, *_values(owner.passerby.site))
    ):
        _state.work = SlicedWork(_survey(stage, owner, shown.site, radius), stage.scene)
        return PAUSE  # a drag or a slider comes to rest first
    return PAUSE if _state.work is None else _step(_state.work)


def _differs(part: str, source: object) -> bool:
    before, _state.seen[part] = _state.seen.get(part, ()), source
    return before != source


def _values(group: bpy.types.PropertyGroup) -> Iterator[object]:
    """Settings change without telling the dependency graph, so they are compared."""
    for item in group.bl_rna.properties:
        value = getattr(group, item.identifier)
        if item.type == "COLLECTION":
            yield [list(_values(member)) for member in value]
        elif not item.identifier.startswith(("rna_type", "active_")):
            yield getattr(value, "session_uid", value)


def _step(work: SlicedWork) -> float:
    _state.is_stepping = True
    try:
        work.advance(SLICE)
        return 0.001
    except StopIteration:
        _state.work = None
    except ReferenceError:  # something was deleted between two slices
        _forget()
    finally:
        Stage.of().depsgraph()
        _state.is_stepping = False
    return PAUSE


def _survey(stage: Stage, crowd: bpy.types.Object, is_wanted: bool, radius: float) -> Work[None]:
    parts = dict.fromkeys(STYLES.keys() - {"paths"}, np.empty((0, 2, 3)))
    site, said = crowd.passerby.site, []
    strips: Floats = np.empty((0, 3, 3))
    kinds: Ints = np.empty(0, np.int64)
    yield Progress(0.0, "Reading the site")
    try:
        if is_wanted:
            sources = [crowd, *(pointer.obj for pointer in pointers_in(site))]
            _state.watched = {source.session_uid for source in sources if source}
            members = ground_objects(stage, crowd) + obstacle_objects(stage, crowd) + seat_objects(site)
            _state.watched |= {member.session_uid for member in members}
            plan = yield from read_plan(stage, crowd)
            try:
                built = yield from build_site(plan)
            except InputError as error:  # the area shows where a stray entrance should go
                said = [(jobs.sentence(error), "ERROR")]
                built = replace((yield from build_site(replace(plan, entrances=()))), entrances=())
            if plan.ground and radius:
                built = yield from with_narrow_doors(built, radius)
            parts = vars((yield from sketch(built)))
            if built.cost is not None:
                strips, kinds = surface_strips(built.cost)
            said += [(note, "INFO") for note in built.notes]
    except InputError as error:
        said = [(jobs.sentence(error), "ERROR")]
    _state.remarks = said
    colours = np.array([SURFACE_COLOURS[kind] for kind in KINDS])[kinds.repeat(3)]
    _state.lines["surfaces"] = DrawBatch("TRIS", np.add(strips, (0, 0, LIFT)) / stage.metres, colours)
    _show(stage, **parts)


def _show(stage: Stage, **parts: Floats) -> None:
    for name, lines in parts.items():
        _state.lines[name] = DrawBatch("LINES", np.add(lines, (0, 0, LIFT)) / stage.metres, *STYLES[name])
    jobs.redraw_viewports()


def draw_lines() -> None:
    for name in ("surfaces", *STYLES):
        if name in _state.lines:
            _state.lines[name].draw(in_front=name == "unreached")


def _forget(*_: object) -> None:
    _state.work, _state.remarks, _state.lines, _state.seen = None, [], {}, {}
    jobs.redraw_viewports()


def _scene_changed(_scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if _state.is_stepping or not _state.seen.get("site"):
        return
    for update in depsgraph.updates:
        moved = update.is_updated_transform or update.is_updated_geometry
        if isinstance(update.id, bpy.types.Collection) or (
            moved and update.id.original.session_uid in _state.watched
        ):
            _state.seen["site"] = None


def _wake(*_: object) -> None:
    if not bpy.app.timers.is_registered(refresh):
        bpy.app.timers.register(refresh)


class PASSERBY_PG_overlay(bpy.types.PropertyGroup):
    site: props.BoolProperty(
        name="Site",
        description="Draw the walkable area in blue, walls in red, entrances in green, seats in pink, "
        "and floors that nobody can reach in violet",
        update=lambda _group, _context: _wake(),
    )
    paths: props.BoolProperty(
        name="Paths",
        description="Draw the paths that this crowd's people take",
        update=lambda _group, _context: _wake(),
    )


def register(hooks: Hooks) -> None:
    hooks.attach(bpy.types.WindowManager, "passerby_overlay", PASSERBY_PG_overlay)
    hooks.callback(_forget)
    hooks.callback(forget_sites)
    hooks.handler(forget_sites, "load_pre")
    hooks.overlay(draw_lines)
    hooks.handler(_forget, *INTERRUPTIONS)
    hooks.handler(_scene_changed, "depsgraph_update_post")
    hooks.handler(_wake, "load_post")
    hooks.timer(refresh)
