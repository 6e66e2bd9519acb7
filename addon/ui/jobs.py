"""Operators that do long work: in short slices when clicked, all at once when called from a script."""

from dataclasses import dataclass

import bpy

from ...core.errors import OUT_OF_MEMORY, InputError
from ...core.work import Progress, Work, finish
from ..blender.hooks import Hooks
from ..blender.slices import INTERRUPTIONS, SlicedWork
from .active import active_crowd, select

SLICE = 0.05  # seconds of work between two looks at the mouse and keyboard


@dataclass
class Job:
    work: SlicedWork
    progress: Progress


_running: list[Job] = []  # at most one
_status: list[str] = []
failures: dict[str, str] = {}  # by the name of a crowd: why its last job failed


def running() -> Progress | None:
    return _running[0].progress if _running else None


def cancel(*_: object) -> None:
    """Stop the job that is running, if any. Work changes the file only in its last step, so none is lost."""
    failures.clear()
    while _running:
        _running.pop().work.close()


def register(hooks: Hooks) -> None:
    hooks.handler(cancel, *INTERRUPTIONS)
    hooks.callback(cancel)
    bpy.types.STATUSBAR_HT_header.prepend(_draw_status)
    hooks.callback(bpy.types.STATUSBAR_HT_header.remove, _draw_status)
    hooks.timer(redraw_sidebars)


def sentence(error: Exception) -> str:
    text = OUT_OF_MEMORY if isinstance(error, MemoryError) else str(error)
    return text[:1].upper() + text[1:]


class AddingOperator(bpy.types.Operator):
    """Makes a crowd and selects it. Give it `add`."""

    bl_options = {"REGISTER", "UNDO"}

    def add(self, context: bpy.types.Context) -> bpy.types.Object:
        raise NotImplementedError

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return not _running

    def execute(self, context: bpy.types.Context) -> set[str]:
        try:
            select(context, self.add(context))
        except (InputError, MemoryError) as error:
            self.report({"ERROR"}, sentence(error))
            return {"CANCELLED"}
        return {"FINISHED"}


class CrowdOperator(bpy.types.Operator):
    """Acts on the crowd that the panels show. Give it `run`; an InputError becomes a report."""

    bl_options = {"REGISTER", "UNDO"}
    engine = ""  # if set, it works only on crowds of this engine

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> str | None:
        """Do it, and return a line for the status bar, if there is anything to say."""
        raise NotImplementedError

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if _running:
            cls.poll_message_set("Passerby is busy. Wait, or press Esc")
            return False
        if (crowd := active_crowd(context)) is None:
            cls.poll_message_set("The scene has no crowd. Add one first")
            return False
        return cls.engine in ("", crowd.passerby.engine)

    def execute(self, context: bpy.types.Context) -> set[str]:
        try:
            return self.done(self.run(context, active_crowd(context)))
        except (InputError, MemoryError) as error:
            return self.failed(sentence(error))

    def done(self, message: str | None) -> set[str]:
        if message:
            self.report({"INFO"}, message)
        return {"FINISHED"}

    def failed(self, message: str) -> set[str]:
        self.report({"ERROR"}, message)
        return {"CANCELLED"}


class JobOperator(CrowdOperator):
    """A `CrowdOperator` with progress and Esc. Give it `work`, which must not keep `context` past a yield."""

    bl_options = {"UNDO"}
    is_exclusive = False  # the user can do nothing else meanwhile
    keeps_failure = False  # the panel goes on showing why it failed

    def work(self, context: bpy.types.Context, crowd: bpy.types.Object) -> Work[str | None]:
        raise NotImplementedError

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> str | None:
        return finish(self.work(context, crowd))

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        return self.execute(context) if bpy.app.background else self.start(context)

    def start(self, context: bpy.types.Context) -> set[str]:
        crowd = active_crowd(context)
        self._about = crowd.name if crowd else ""
        failures.pop(self._about, None)
        self._job = Job(SlicedWork(self.work(bpy.context, crowd), context.scene), Progress(0.0, "Starting"))
        _running.append(self._job)
        self._timer = context.window_manager.event_timer_add(0.001, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        stops = (event.type, event.value) == ("ESC", "PRESS")
        if stops and any(window.screen.is_animation_playing for window in context.window_manager.windows):
            return {"PASS_THROUGH"}  # this Esc is for the playback
        if stops or not any(job is self._job for job in _running):
            self.cancel(context)
            self.report({"INFO"}, "Cancelled. Nothing was changed")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"RUNNING_MODAL" if self.is_exclusive else "PASS_THROUGH"}
        try:
            fraction, stage = self._job.work.advance(SLICE)
            self._job.progress = Progress(max(fraction, self._job.progress.fraction), stage)
        except BaseException as end:
            self.cancel(context)
            if isinstance(end, StopIteration):
                return self.done(end.value)
            if isinstance(end, InputError | MemoryError):
                if self.keeps_failure:
                    failures[self._about] = sentence(end)
                return self.failed(sentence(end))
            if isinstance(end, ReferenceError):
                return self.failed("Something that the crowd uses was deleted meanwhile. Try again")
            raise
        fraction, stage = self._job.progress
        show_status(f"{stage}: {fraction:.0%}. Esc cancels")
        return {"PASS_THROUGH"}

    def cancel(self, context: bpy.types.Context) -> None:
        _running[:] = [job for job in _running if job is not self._job]
        self._job.work.close()
        context.window_manager.event_timer_remove(self._timer)
        show_status(None)


class FileOperator(JobOperator):
    """A job that a file browser starts. Name `ImportHelper` or `ExportHelper` before it among the bases."""

    is_exclusive = True

    def execute(self, context: bpy.types.Context) -> set[str]:
        by_hand = self.options.is_invoke and not bpy.app.background
        return self.start(context) if by_hand else super().execute(context)


class ImportOperator(FileOperator):
    """It needs no crowd to begin with."""

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return not _running


def show_status(status: str | None) -> None:
    """A workspace's own status text would stay behind in it when the user changes to another."""
    _status[:] = [status] if status else []
    for window in bpy.context.window_manager.windows:
        with bpy.context.temp_override(window=window):
            window.workspace.status_text_set_internal(None)  # the one way to have the bar drawn again
    redraw_sidebars()


def _draw_status(header: bpy.types.Header, _context: bpy.types.Context) -> None:
    for status in _status:
        header.layout.label(text=status, translate=False)


def redraw_sidebars() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions:
                if (area.type, region.type) == ("VIEW_3D", "UI"):
                    region.tag_redraw()


def redraw_viewports() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()
