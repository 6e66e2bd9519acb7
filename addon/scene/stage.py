"""A Blender scene as the engines see it: metres, and seconds from the first frame."""

import os
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

import bpy

from ...core.errors import InputError
from ...core.formats.files import beside


@dataclass(frozen=True)
class Stage:
    scene: bpy.types.Scene
    view_layer: bpy.types.ViewLayer

    @classmethod
    def of(cls, scene: bpy.types.Scene | None = None) -> "Stage":
        """The given scene, or else the current one."""
        if scene is None or scene == bpy.context.scene:
            return cls(bpy.context.scene, bpy.context.view_layer)
        if not isinstance(scene, bpy.types.Scene):
            raise InputError(f"{scene!r} is not a scene. Give one, or nothing for the current scene.")
        return cls(scene, scene.view_layers[0])

    @classmethod
    def holding(cls, obj: bpy.types.Object) -> "Stage":
        """The current scene if the object is in it, or else the first that it is in."""
        scenes = obj.users_scene
        if not scenes:
            raise InputError(f'"{obj.name}" is in no scene. Link it to one.')
        return cls.of(None if bpy.context.scene in scenes else scenes[0])

    @property
    def metres(self) -> float:
        """The length of one Blender unit."""
        return metres_in(self.scene)

    @property
    def fps(self) -> float:
        return self.scene.render.fps / float(f"{self.scene.render.fps_base:.7g}")

    @property
    def duration(self) -> float:
        """To the end of the last frame, where a loop meets its first frame again."""
        return (self.scene.frame_end - self.scene.frame_start + 1) / self.fps

    @property
    def warnings(self) -> tuple[str, ...]:
        """Only a preview range can start below zero. Blender's frame range cannot."""
        scene = self.scene
        if not scene.use_preview_range or scene.frame_preview_start >= 0:
            return ()
        return (
            f'The preview range of "{scene.name}" starts at frame {scene.frame_preview_start}, but people '
            f"exist only from frame {scene.frame_start}. Shift the shot to start at 0 or later.",
        )

    def time(self, frame: float) -> float:
        return (frame - self.scene.frame_start) / self.fps

    def frame(self, time: float) -> float:
        return self.scene.frame_start + time * self.fps

    def depsgraph(self) -> bpy.types.Depsgraph:
        """Up to date, with what is being changed in Edit Mode."""
        self.view_layer.update()
        return self.view_layer.depsgraph

    def flush_edits(self) -> None:
        """Write what is being changed in Edit Mode to its mesh or curve, and stay in Edit Mode."""
        active = self.view_layer.objects.active
        if active is not None and active.mode == "EDIT":
            for obj in self.view_layer.objects:
                if obj.mode == "EDIT":
                    obj.update_from_editmode()

    def present(self, obj: bpy.types.Object, role: str) -> bpy.types.Object:
        """Refuse a deleted object. Blender keeps one for as long as a setting points to it."""
        if not obj.users_collection:
            raise InputError(f'the {role} "{obj.name}" was deleted. Pick another, or clear the field.')
        return obj


def located(path: str | Path, folder: Path | None = None) -> Path:
    """A user's path, written on any system. `//` is the folder of the .blend, or `folder`; `~` is home."""
    text = os.fspath(path)
    if text.startswith("//"):
        folder = folder or Path(bpy.data.filepath).parent
        return Path(os.path.normpath(folder.absolute() / text.replace("\\", "/").lstrip("/")))
    if os.name != "nt" and not os.path.lexists(text):
        if PureWindowsPath(text).is_absolute():  # no place on this system, but messages should name it
            return Path(text)
        text = text.replace("\\", "/")
    return Path(os.path.expanduser(text)).absolute()  # noqa: PTH111 - never raises


def sought(path: str | Path) -> Path:
    """A file to read. Windows and macOS overlook differences of case and of accents, so this does too."""
    place = located(path)
    return beside(Path(place.anchor), str(place.relative_to(place.anchor)))


def relative_to(folder: Path, file: Path) -> str:
    """As a .blend in `folder` stores it, with the slashes that every system reads."""
    try:
        return "//" + Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return str(file)


def metres_in(scene: bpy.types.Scene) -> float:
    units = scene.unit_settings
    return 1.0 if units.system == "NONE" else float(f"{units.scale_length:.7g}")
