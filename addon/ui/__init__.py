"""Panels, operators, tools and overlays. Each only calls plain functions.

There is no list to join: every class named PASSERBY_... in a module under this folder is registered, and a
module's `register(hooks)` is called if it has one.
"""

from importlib import import_module
from pkgutil import walk_packages

from ..blender.hooks import PREFIX, Hooks


def register(hooks: Hooks) -> None:
    modules = [import_module(found.name) for found in walk_packages(__path__, f"{__name__}.")]
    ours = {
        name: kind for module in modules for name, kind in vars(module).items() if name.startswith(PREFIX)
    }

    def depth(kind: type) -> int:
        parent = getattr(kind, "bl_parent_id", "")
        return 1 + depth(ours[parent]) if parent else 0

    for kind in sorted(ours.values(), key=depth):
        hooks.add_class(kind)
    for module in modules:
        if hasattr(module, "register"):
            module.register(hooks)
