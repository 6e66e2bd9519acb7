"""The preview: the very simulation that Generate runs, stepped by a timer and never stored."""

import time
from dataclasses import dataclass

import bpy

from ....core.editing.location import prepare_location
from ....core.engines.flow.opening import begin
from ....core.engines.flow.settings import FlowCrowd
from ....core.engines.flow.simulation import Simulation
from ....core.engines.flow.views import FieldView, look_at
from ....core.errors import InputError
from ....core.work import Progress, Work
from ... import staleness
from ...blender.hooks import Hooks
from ...blender.slices import INTERRUPTIONS, SlicedWork
from ...generating import avoided_by
from ...scene.crowds import batch_of
from ...scene.stage import Stage
from ...setups import read_setup
from .. import jobs
from ..active import active_crowd

SLICE = 0.04  # seconds of work between two looks at the mouse and keyboard
PAUSE = 0.2  # seconds between two looks at the set-up, at least
IDLE_SHARE = 20  # and so many times as long as a look takes
STEPS_A_VIEW = 3  # while playing: the fields change no oftener


@dataclass
class Preview:
    crowds: tuple[str, ...]  # by name, since undo frees the objects
    prints: tuple[str, ...]
    is_playing: bool = False
    steps_wanted: int = 0
    simulation: Simulation | None = None
    view: FieldView | None = None
    viewed: tuple[int, int] = (-1, -1)  # the stream and the step of the view
    stream: int = 0  # whose fields are shown
    problem: str = ""
    work: SlicedWork | None = None
    revision: int = 0  # rises whenever there is something new to draw
    next_look: float = 0.0
    next_step: float = 0.0


_previews: list[Preview] = []  # at most one


def current() -> Preview | None:
    return _previews[0] if _previews else None


def play(crowd: bpy.types.Object, playing: bool = True) -> None:
    preview = _open(crowd)
    if playing and preview.simulation is not None and preview.simulation.finished:
        preview = reset(crowd)
    preview.is_playing = playing


def step(crowd: bpy.types.Object) -> None:
    preview = _open(crowd)
    preview.is_playing = False
    preview.steps_wanted += 1


def reset(crowd: bpy.types.Object) -> Preview:
    """Back to the first frame, paused, from the set-up as it now stands."""
    stage = Stage.holding(crowd)
    batch = batch_of(stage.scene, crowd)
    close()
    preview = Preview(
        tuple(member.name for member in batch), _prints(stage, batch), stream=batch.index(crowd)
    )
    preview.work = SlicedWork(_beginning(preview, stage, batch), stage.scene)
    _previews.append(preview)
    bpy.app.timers.register(tick)
    return preview


def close(*_: object) -> None:
    _previews.clear()
    if bpy.app.timers.is_registered(tick):
        bpy.app.timers.unregister(tick)
    jobs.redraw_viewports()


def tick() -> float | None:
    """One slice of work. Returns the seconds until the next, or None when the preview has closed."""
    if (preview := current()) is None:
        return None
    if jobs.running():
        return PAUSE
    try:
        if not _follow_the_scene(preview):
            return None
        if preview.work is None and (work := _next_work(preview)) is not None:
            preview.work = SlicedWork(work, None)
        if preview.work is None:
            return (
                min(max(preview.next_step - time.monotonic(), 0.005), PAUSE) if preview.is_playing else PAUSE
            )
        preview.work.advance(SLICE)
        return 0.001
    except StopIteration:
        pass
    except ReferenceError:  # read again what is left
        preview.prints, preview.next_look = (), 0.0
    except (InputError, MemoryError) as error:
        preview.problem = jobs.sentence(error)
    preview.work = None
    preview.revision += 1
    jobs.redraw_viewports()
    return 0.001


def _open(crowd: bpy.types.Object) -> Preview:
    preview = current()
    return (
        preview
        if preview is not None and crowd.name in preview.crowds and not preview.problem
        else reset(crowd)
    )


def _prints(stage: Stage, batch: list[bpy.types.Object]) -> tuple[str, ...]:
    return tuple(
        staleness.setup_print(stage, member) + staleness.neighbours_print(stage, member) for member in batch
    )


def _follow_the_scene(preview: Preview) -> bool:
    """Show the active stream, and take up changes to the set-up. False if no flow crowd is active."""
    began = time.monotonic()
    if began < preview.next_look:
        return True
    stage, crowd = Stage.of(), active_crowd(bpy.context)
    if crowd is None or crowd.passerby.engine != "flow":
        _previews.clear()
        jobs.redraw_viewports()
        return False
    batch = batch_of(stage.scene, crowd)
    crowds, prints = tuple(member.name for member in batch), _prints(stage, batch)
    if (crowds, prints) != (preview.crowds, preview.prints):
        if not set(crowds) & set(preview.crowds):
            preview.simulation = preview.view = None
        preview.crowds, preview.prints, preview.problem = crowds, prints, ""
        preview.work = SlicedWork(_beginning(preview, stage, batch), stage.scene)
    preview.stream = batch.index(crowd)
    preview.next_look = began + max(PAUSE, IDLE_SHARE * (time.monotonic() - began))
    return True


def _next_work(preview: Preview) -> Work[None] | None:
    simulation = preview.simulation
    if simulation is None or preview.problem:
        return None
    if simulation.finished and (preview.is_playing or preview.steps_wanted):
        preview.is_playing, preview.steps_wanted = False, 0
        jobs.redraw_viewports()
    stream, steps = preview.viewed
    moving_on = preview.is_playing or preview.steps_wanted
    if stream != preview.stream or simulation.steps_done - steps >= (STEPS_A_VIEW if moving_on else 1):
        return _viewing(preview, simulation)
    now = time.monotonic()
    if preview.steps_wanted or (preview.is_playing and now >= preview.next_step):
        preview.steps_wanted = max(preview.steps_wanted - 1, 0)
        preview.next_step = max(preview.next_step, now - simulation.interval) + simulation.interval
        return simulation.step()
    return None


def _beginning(preview: Preview, stage: Stage, batch: list[bpy.types.Object]) -> Work[None]:
    """Until the new simulation is ready, or while the set-up cannot work, the old one stands still."""
    yield Progress(0.0, "Reading the set-up")
    scene = yield from read_setup(stage, batch)
    existing = avoided_by(stage, batch[0])
    location = yield from prepare_location(scene)
    streams = [crowd for crowd in scene.crowds if isinstance(crowd, FlowCrowd)]
    before = preview.simulation if preview.simulation and preview.simulation.steps_done else None
    simulation = yield from begin(streams, location.shot(existing), before)
    yield from _viewing(preview, simulation)
    preview.simulation = simulation


def _viewing(preview: Preview, simulation: Simulation) -> Work[None]:
    stream = preview.stream
    preview.view = yield from look_at(simulation, stream)
    preview.viewed = stream, simulation.steps_done


def register(hooks: Hooks) -> None:
    hooks.handler(close, *INTERRUPTIONS)
    hooks.callback(close)
