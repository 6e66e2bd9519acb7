"""Space-time passes on the GPU. The command line loads this package without Blender."""


def __getattr__(name: str) -> object:
    if name != "PLUGIN":
        raise AttributeError(name)
    from .interface import PLUGIN

    return PLUGIN
