"""All that touches Blender."""

import atexit

_registered: list[type] = []


def register() -> None:
    import bpy

    from . import crowds, jobs, operators, panels
    from .plugin import plugins

    settings = crowds.crowd_settings()
    extras = [item for plugin in plugins() for item in plugin.classes]
    nested = [item for item in extras if issubclass(item, bpy.types.PropertyGroup)]
    groups = [plugin.properties for plugin in plugins() if plugin.properties is not None]
    ordered = [
        *nested,
        *groups,
        crowds.PASSERBY_PG_result,
        settings,
        *operators.CLASSES,
        *panels.CLASSES,
        *extras,
    ]
    for item in dict.fromkeys(ordered):
        bpy.utils.register_class(item)
        _registered.append(item)
    bpy.types.Object.passerby = bpy.props.PointerProperty(type=settings)
    jobs.register()
    panels.register()
    for plugin in plugins():
        plugin.register()
    if not bpy.app.binary_path:  # the bpy package can crash or hang on exit while classes are registered
        atexit.register(unregister)


def unregister() -> None:
    import bpy

    from . import jobs, panels
    from .plugin import plugins

    atexit.unregister(unregister)
    jobs.unregister()
    panels.unregister()
    for plugin in reversed(plugins()):
        plugin.unregister()
    del bpy.types.Object.passerby
    while _registered:
        bpy.utils.unregister_class(_registered.pop())
