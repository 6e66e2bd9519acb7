"""The site of a crowd in Blender: bounds, ground, obstacles and entrances."""

import bpy

from ...core.nav.plan import SitePlan
from ...core.work import Work
from ..plugin import Plugin
from ..scene.crowds import site_owner
from ..scene.stage import Stage
from . import operators, overlay, panels
from .reading import read_plan
from .settings import PASSERBY_PG_entrance, PASSERBY_PG_site
from .writing import write_plan


class SitePlugin(Plugin):
    name = "site"
    properties = PASSERBY_PG_site
    classes = (PASSERBY_PG_entrance, overlay.PASSERBY_PG_overlay, *operators.CLASSES, *panels.CLASSES)

    def register(self) -> None:
        overlay.register()

    def unregister(self) -> None:
        overlay.unregister()

    def read_site(self, stage: Stage, crowd: bpy.types.Object) -> Work[SitePlan]:
        return read_plan(stage, crowd)

    def watched(self, stage: Stage, crowd: bpy.types.Object) -> list[bpy.types.Object]:
        ground = site_owner(crowd).passerby.site.ground
        return [] if ground is None else ground.children_recursive

    def write_site(self, stage: Stage, crowd: bpy.types.Object, plan: SitePlan) -> None:
        write_plan(stage, crowd, plan)


PLUGIN = SitePlugin()
