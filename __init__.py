"""Passerby fills a shot with people. Parts of it load without `bpy`, so nothing is imported until needed."""

import atexit
from contextlib import ExitStack

_undoing = ExitStack()


def register() -> None:
    """All or nothing: a failure half way takes back what was registered."""
    import bpy

    from .addon import parts, ui
    from .addon.blender import paths
    from .addon.blender.hooks import Hooks

    with Hooks() as hooks:
        for module in (parts, paths, ui):
            module.register(hooks)
        _undoing.push(hooks.pop_all())
    if not bpy.app.binary_path:  # the bpy package can crash or hang on exit while classes are registered
        atexit.register(unregister)


def unregister() -> None:
    atexit.unregister(unregister)
    _undoing.close()
