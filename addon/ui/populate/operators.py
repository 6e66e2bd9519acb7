"""The Populate button, density in words, and the buttons of the lists of paths, surfaces and rooms."""

import bpy
from bpy import props
from bpy.types import Context, Object

from ....core.errors import InputError
from ....core.nav.guessing.density import DENSITIES
from ....core.work import Work
from ...populating import drawn_path, populating, setting_density
from ...scene.properties import enum_items
from ...scene.rows import remove_row
from ...scene.stage import Stage
from ...site.editing import editable_owner, is_free
from ...site.marking_tools import add_room, set_surface
from ...site.members import scenery
from ...site.shapes import is_outline
from .. import jobs
from ..active import active_crowd, select
from ..jobs import AddingOperator, CrowdOperator, JobOperator


class PASSERBY_OT_populate(JobOperator):
    """Read the selected set, or the whole scene, and set up a crowd that suits it"""

    bl_idname = "passerby.populate"
    bl_label = "Populate"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return jobs.running() is None

    def work(self, context: Context, crowd: Object) -> Work[str]:
        stage = Stage.of()
        made = yield from populating(stage, scenery(stage, list(context.selected_objects)) or None)
        select(bpy.context, made[0])
        bpy.context.window_manager.passerby_overlay.site = True
        return f"{made[0].passerby.ambient.people:,} people are ready. Press Generate"


class PASSERBY_OT_set_density(JobOperator):
    """Set the number of people from the area that they walk on"""

    bl_idname = "passerby.set_density"
    bl_label = "Density"
    engine = "ambient"
    density: props.EnumProperty(
        name="Density", description="How full the site is", items=enum_items(DENSITIES)
    )

    @classmethod
    def description(cls, context: Context, properties: bpy.types.OperatorProperties) -> str:
        return f"{DENSITIES.options[properties.density]}. Sets the number of people from the site's area"

    def work(self, context: Context, crowd: Object) -> Work[str]:
        people = yield from setting_density(Stage.of(), crowd, self.density)
        return f"People: {people:,}"


class PASSERBY_OT_add_paths(AddingOperator):
    """Have people stream along the selected curves"""

    bl_idname = "passerby.add_paths"
    bl_label = "Add Selected as Paths"

    def add(self, context: Context) -> Object:
        stage, crowd = Stage.of(), active_crowd(context)
        known = {row.object for row in editable_owner(crowd).passerby.site.paths} if crowd else set()
        curves = [obj for obj in context.selected_objects if is_outline(obj) and obj not in known]
        if not curves:
            raise InputError("no new curve is selected. Select one, or press Draw Path.")
        for curve in curves:
            crowd = drawn_path(stage, crowd, curve)
        return crowd


class PASSERBY_OT_add_markings(CrowdOperator):
    """Add the selected objects to this list"""

    bl_idname = "passerby.add_markings"
    bl_label = "Add Selected"
    kind: props.StringProperty(name="List", description="surfaces or rooms", options={"HIDDEN"})

    def run(self, context: Context, crowd: Object) -> None:
        site = editable_owner(crowd).passerby.site
        chosen = [obj for obj in context.selected_objects if is_free(crowd, obj) or obj == site.ground]
        if not chosen:
            raise InputError("nothing is selected. Select a closed curve, or a mesh, that covers the place.")
        for obj in chosen:
            if self.kind == "rooms":
                add_room(crowd, obj)
            else:
                set_surface(crowd, obj, context.window_manager.passerby_brush.kind)


class PASSERBY_OT_remove_marking(CrowdOperator):
    """Take this off the list. Its object stays in the scene"""

    bl_idname = "passerby.remove_marking"
    bl_label = "Remove"
    kind: props.StringProperty(name="List", description="paths, surfaces or rooms", options={"HIDDEN"})

    def run(self, context: Context, crowd: Object) -> None:
        name = self.kind if self.kind in ("paths", "rooms") else "surfaces"
        remove_row(editable_owner(crowd).passerby.site, name, name[:-1])
