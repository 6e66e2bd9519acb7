"""The buttons of the Site panel."""

import bpy

from ....core.errors import InputError
from ...scene.crowds import site_owner
from ...scene.rows import remove_row
from ...scene.stage import Stage
from ...site.editing import add_entrance, add_obstacles, editable_owner, is_free
from ..jobs import CrowdOperator

LARGEST_DOOR = 4.5  # metres


class PASSERBY_OT_add_obstacles(CrowdOperator):
    """Put the selected objects in the obstacle collection. They stay in their own collections too"""

    bl_idname = "passerby.add_obstacles"
    bl_label = "Add Selected as Obstacles"

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> str:
        if not (count := add_obstacles(crowd, context.selected_objects)):
            raise InputError("nothing new is selected. Select the objects that people should walk round.")
        return f"Obstacles added: {count}"


class PASSERBY_OT_add_entrance(CrowdOperator):
    """Make the selected objects entrances. With none selected, add a rectangle to move into place"""

    bl_idname = "passerby.add_entrance"
    bl_label = "Add Entrance"

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        site = site_owner(crowd).passerby.site
        scenery = {
            obj for held in (site.obstacles, site.ground_collection) if held for obj in held.all_objects
        }
        if site.ground_collection:  # a door of the set may be an entrance
            widths = {obj: max(obj.dimensions) * Stage.of().metres for obj in context.selected_objects}
            scenery -= {
                obj for obj, width in widths.items() if width <= LARGEST_DOOR and len(widths) < len(scenery)
            }
        chosen = [obj for obj in context.selected_objects if is_free(crowd, obj) and obj not in scenery]
        for obj in chosen or [None]:
            add_entrance(crowd, obj, scene=context.scene)


class PASSERBY_OT_remove_entrance(CrowdOperator):
    """Take this entrance off the list. Its object stays in the scene"""

    bl_idname = "passerby.remove_entrance"
    bl_label = "Remove Entrance"

    def run(self, context: bpy.types.Context, crowd: bpy.types.Object) -> None:
        remove_row(editable_owner(crowd).passerby.site, "entrances", "entrance")
