"""All that touches Blender. Parts of it load without `bpy`, so nothing is imported until it is registered."""

import atexit
from contextlib import ExitStack

_undoing = ExitStack()


def register() -> None:
    """All or nothing: a failure half way takes back what was registered."""
    import bpy

    from .blender import paths
    from .plugin import plugins
    from .scene import crowds
    from .ui import jobs, operators, panels

    settings = crowds.crowd_settings()
    extras = [item for plugin in plugins() for item in plugin.classes]
    nested = [item for item in extras if issubclass(item, bpy.types.PropertyGroup)]
    groups = [plugin.properties for plugin in plugins() if plugin.properties is not None]
    groups = [*nested, *groups, crowds.PASSERBY_PG_result, settings]
    with ExitStack() as undoing:
        for item in dict.fromkeys([*groups, *operators.CLASSES, *panels.CLASSES, *extras]):
            bpy.utils.register_class(item)
            undoing.callback(bpy.utils.unregister_class, item)
        bpy.types.Object.passerby = bpy.props.PointerProperty(type=settings)
        undoing.callback(delattr, bpy.types.Object, "passerby")
        for plugin in plugins():
            plugin.register()
            undoing.callback(plugin.unregister)
        for module in (panels, jobs, paths):
            module.register()
            undoing.callback(module.unregister)
        _undoing.push(undoing.pop_all())
    if not bpy.app.binary_path:  # the bpy package can crash or hang on exit while classes are registered
        atexit.register(unregister)


def unregister() -> None:
    atexit.unregister(unregister)
    _undoing.close()
