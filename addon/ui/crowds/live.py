"""The Live switch: a timer has each crowd follow its set-up, in short slices, once an edit is at rest.

Each answer is an undo step. Undo and redo pass over the state between an edit and its answer.
"""

import time
from dataclasses import dataclass, field

import bpy
from bpy import props
from bpy.types import Context, Object

from ....core.errors import InputError
from ....core.work import Work
from ... import staleness
from ...blender.hooks import Hooks
from ...blender.slices import INTERRUPTIONS, SlicedWork
from ...directing.following import following, set_apart
from ...scene import store
from ...scene.crowds import is_linked
from ...scene.stage import Stage
from .. import jobs
from ..active import listed_crowds

SLICE = 0.02  # seconds
PAUSE = 0.04  # between two looks at the set-up, at least
IDLE_SHARE = 10  # and so many times as long as a look takes


@dataclass
class _LiveState:
    work: SlicedWork | None = None
    about: tuple[str, ...] = ()  # the crowd and the set-up that were last seen to need an answer
    next_look: float = 0.0
    once: set[str] = field(default_factory=set)  # crowds to follow even with the switch off
    expects_copies: bool = False
    answered: set[tuple[str, ...]] = field(default_factory=set)
    left_alone: set[tuple[str, ...]] = field(default_factory=set)
    history: str = ""  # "undo" or "redo", if that has just happened


_state = _LiveState()


def is_on() -> bool:
    return bool(bpy.context.window_manager.passerby_live.on)


def is_working() -> bool:
    return _state.work is not None


def follow_once(crowds: list[Object]) -> None:
    """When the move that is about to begin has ended."""
    _state.once |= {crowd.name for crowd in crowds}
    _wake()


def expect_copies() -> None:
    _state.expects_copies = True
    _wake()


def tick() -> float | None:
    """Returns the seconds until the next, or None when there is nothing to watch."""
    if not (is_on() or _state.once or _state.expects_copies or _state.history):
        _drop()
        return None
    windows = bpy.context.window_manager.windows
    dragging = any(
        op.bl_idname.startswith(("TRANSFORM_", "OBJECT_")) for it in windows for op in it.modal_operators
    )
    if jobs.running() or dragging or bpy.context.mode != "OBJECT":
        _drop()
        return PAUSE
    if (began := time.monotonic()) >= _state.next_look:
        _look(Stage.of())
        _state.next_look = began + max(PAUSE, IDLE_SHARE * (time.monotonic() - began))
    if _state.work is None:
        return max(_state.next_look - time.monotonic(), 0.001)
    _step(_state.work)
    return 0.001


def _situation(stage: Stage, crowd: Object) -> tuple[str, ...]:
    prints = (staleness.setup_print(stage, crowd), staleness.neighbours_print(stage, crowd))
    tracks = store.checksum(crowd) if store.has_tracks(crowd) else ""
    return crowd.name, *prints, staleness.look_print(crowd), crowd.passerby.result.fingerprint, tracks


def _look(stage: Stage) -> None:
    crowds = [crowd for crowd in listed_crowds(stage.scene) if not is_linked(crowd)]
    if _state.history:
        _pass_over({_situation(stage, crowd) for crowd in crowds})
        return
    if _state.expects_copies:
        _state.expects_copies = False
        _adopt_copies(stage, [crowd for crowd in crowds if crowd.select_get()])
    for crowd in crowds:
        is_watched = is_on() or crowd.name in _state.once
        if is_watched and staleness.why_outdated(stage, crowd) not in ("", staleness.DELETED):
            if (about := _situation(stage, crowd)) in _state.left_alone:
                continue
            if about != _state.about:  # a slider comes to rest first
                _drop()
                _state.about = about
            elif _state.work is None:
                _state.work = SlicedWork(following(stage, crowd), stage.scene)
                jobs.redraw_sidebars()
            return
    _drop()
    _state.once.clear()


def _adopt_copies(stage: Stage, copies: list[Object]) -> None:
    for copy in copies:
        unanswered = _situation(stage, copy)
        set_apart(stage, copy)
        if store.has_tracks(copy):
            _state.once.add(copy.name)
            _state.answered.add(unanswered)


def _pass_over(situations: set[tuple[str, ...]]) -> None:
    step, _state.history = getattr(bpy.ops.ed, _state.history), ""
    _state.left_alone = situations  # an answer now would throw away what can be redone
    with bpy.context.temp_override(window=bpy.context.window_manager.windows[0]):
        if situations & _state.answered and step.poll():
            step()


def _step(work: SlicedWork) -> None:
    name = _state.about[0]
    try:
        work.advance(SLICE)
        return
    except StopIteration:
        jobs.failures.pop(name, None)
        _state.answered.add(_state.about)
        _state.left_alone.clear()
        if not bpy.app.background:
            bpy.ops.ed.undo_push(message="Update Crowd")
    except ReferenceError:  # begin again from what is left
        pass
    except Exception as error:
        _state.left_alone.add(_state.about)
        if not isinstance(error, InputError | MemoryError):
            _drop()
            raise
        jobs.failures[name] = jobs.sentence(error)
    _drop()
    _state.next_look = 0.0
    jobs.redraw_viewports()


def _drop(*_: object) -> None:
    if _state.work is not None:
        _state.work.close()
    _state.work, _state.about = None, ()


def _wake() -> None:
    if not bpy.app.timers.is_registered(tick):
        bpy.app.timers.register(tick, first_interval=PAUSE)


def _switched(_group: object, _context: Context) -> None:
    _state.left_alone.clear()
    _wake()


def _stepped(way: str) -> None:
    if is_on() or _state.answered:
        _state.history, _state.next_look = way, 0.0
        _state.once.clear()
        _wake()


def _forget(*_: object) -> None:
    global _state
    _drop()
    _state = _LiveState()
    bpy.context.window_manager.passerby_live.on = False


class PASSERBY_PG_live(bpy.types.PropertyGroup):
    on: props.BoolProperty(
        name="Live",
        description="Crowds follow each change to their set-up by themselves. Only those affected change",
        update=_switched,
    )


class PASSERBY_OT_update(jobs.JobOperator):
    bl_idname = "passerby.update"
    bl_label = "Update"
    bl_description = "Bring this crowd up to date with its set-up. Only those who are affected change"
    keeps_failure = True

    def work(self, context: Context, crowd: Object) -> Work[str]:
        return following(Stage.of(context.scene), crowd)


def register(hooks: Hooks) -> None:
    hooks.attach(bpy.types.WindowManager, "passerby_live", PASSERBY_PG_live)
    hooks.timer(tick)
    hooks.callback(_drop)
    hooks.handler(_drop, *INTERRUPTIONS)
    hooks.handler(_forget, "load_post")
    hooks.handler(lambda *_: _stepped("undo"), "undo_post")
    hooks.handler(lambda *_: _stepped("redo"), "redo_post")
