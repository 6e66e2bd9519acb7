"""The buttons of the Characters panel."""

from pathlib import Path

import bpy
from bpy import props
from bpy_extras.io_utils import ImportHelper

from ....core.errors import InputError
from ...bake.ledger import BAKED
from ...characters.entries import BUILT_IN, BUILT_IN_NAME, append_entry, check, stored_path
from ...characters.loading import Entry
from ...characters.pairing import files_in, paired
from ...characters.parts import rig_of, top_of
from ...characters.sources import READERS
from ...scene.crowds import is_crowd
from ...scene.rows import add_row, chosen_row, remove_row
from ...scene.stage import Stage, located, relative_to
from ...setups import add_crowd
from ..jobs import AddingOperator, CrowdOperator, sentence


def active_entry(crowd: bpy.types.Object) -> bpy.types.PropertyGroup | None:
    return chosen_row(crowd.passerby.characters, "entries")


def selected_characters(context: bpy.types.Context) -> list[bpy.types.Object]:
    picked = (
        rig_of(obj) or top_of(obj)
        for obj in context.selected_objects
        if not is_crowd(obj) and BAKED not in obj
    )
    return list(dict.fromkeys(picked))


def _check(operator: bpy.types.Operator, context: bpy.types.Context, item: bpy.types.PropertyGroup) -> None:
    """A character with a problem stays in the list, where a clip file or an override can mend it."""
    try:
        check(Stage.of(context.scene), item)
    except InputError as error:
        operator.report({"WARNING"}, sentence(error))


class CharacterOperator(CrowdOperator):
    def entry(self, crowd: bpy.types.Object) -> bpy.types.PropertyGroup:
        if (item := active_entry(crowd)) is None:
            raise InputError("no character is chosen. Click one in the list.")
        return item


class FilesOperator(CharacterOperator, ImportHelper):
    directory: props.StringProperty(subtype="DIR_PATH", options={"HIDDEN", "SKIP_SAVE"})
    files: props.CollectionProperty(type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"})
    filter_glob: props.StringProperty(
        default=";".join(f"*{suffix}" for suffix in READERS), options={"HIDDEN"}
    )

    def paths(self) -> list[str]:
        paths = [str(located(self.directory) / file.name) for file in self.files if file.name] or [
            self.filepath or self.directory
        ]
        if not paths[0]:
            raise InputError("no file was chosen. Choose one.")
        return [_relative(path) for path in paths]


def _relative(path: str) -> str:
    """As Blender stores its own paths, so that a project folder can move."""
    if not (bpy.data.is_saved and bpy.context.preferences.filepaths.use_relative_paths):
        return path
    return relative_to(Path(bpy.data.filepath).parent, located(path))


class PASSERBY_OT_add_selected_characters(CharacterOperator):
    """Add the selected characters. Their armature or any of their meshes will do"""

    bl_idname = "passerby.add_selected_characters"
    bl_label = "Selected Objects"

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        if not (picked := selected_characters(context)):
            raise InputError("no character is selected. Select its armature or one of its meshes.")
        for obj in picked:
            _check(self, context, append_entry(crowd, Entry(obj)))


class PASSERBY_OT_crowd_of_selected(AddingOperator):
    """Add a crowd of the selected characters at the 3D cursor. They need no walk, and stay as they are"""

    bl_idname = "passerby.crowd_of_selected"
    bl_label = "Crowd of Selected"

    def add(self, context: bpy.types.Context) -> bpy.types.Object:
        if not (picked := selected_characters(context)):
            raise InputError("no character is selected. Select its armature or one of its meshes.")
        crowd = add_crowd(scene=context.scene)
        for obj in picked:
            _check(self, context, append_entry(crowd, Entry(obj)))
        return crowd


class PASSERBY_OT_add_character_collection(CharacterOperator):
    """Add a line in which to pick a collection of one or more characters"""

    bl_idname = "passerby.add_character_collection"
    bl_label = "Collection"

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        add_row(crowd.passerby.characters, "entries", kind="collection")


class PASSERBY_OT_add_character_files(FilesOperator):
    """Add characters and their clip files. With no file chosen, the whole folder is added"""

    bl_idname = "passerby.add_character_files"
    bl_label = "Add Characters"

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        entries = paired(Stage.of(context.scene), files_in(self.paths()))
        for entry in entries:
            _check(self, context, item := append_entry(crowd, entry))
            if item.problem and len(entries) > 1:
                item.weight = 0  # so that the others go on


class PASSERBY_OT_add_built_in_people(CharacterOperator):
    """Mix the built-in people with your own characters"""

    bl_idname = "passerby.add_built_in_people"
    bl_label = BUILT_IN_NAME

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        append_entry(crowd, Entry(BUILT_IN))


class PASSERBY_OT_remove_character(CharacterOperator):
    """Take this character off the list. The original stays"""

    bl_idname = "passerby.remove_character"
    bl_label = "Remove Character"

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        remove_row(crowd.passerby.characters, "entries", "character")


class PASSERBY_OT_add_clip_files(FilesOperator):
    """Give this character clips from other files: of any humanoid, or on the same skeleton"""

    bl_idname = "passerby.add_clip_files"
    bl_label = "Add Clip Files"

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        item = self.entry(crowd)
        for path in self.paths():
            item.clips.add().path = stored_path(path)
        _check(self, context, item)


class PASSERBY_OT_remove_clip_file(CharacterOperator):
    """Stop using the clips in this file"""

    bl_idname = "passerby.remove_clip_file"
    bl_label = "Remove Clip File"

    index: props.IntProperty(
        name="Index", description="Its place among the clip files", min=0, options={"HIDDEN"}
    )

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        self.entry(crowd).clips.remove(self.index)
        _check(self, context, self.entry(crowd))


class PASSERBY_OT_check_character(CharacterOperator):
    """Find this character's clips, facing, height and stride again"""

    bl_idname = "passerby.check_character"
    bl_label = "Check"

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        _check(self, context, self.entry(crowd))
