import pytest


@pytest.fixture(scope="session")
def addon():
    bpy = pytest.importorskip("bpy", reason="Blender's bpy package is not installed")
    import passerby

    passerby.register()
    yield bpy
    passerby.unregister()


@pytest.fixture
def blender(addon):
    """The `bpy` module, with the add-on registered and an empty file: frames 1 to 250 at 24 fps."""
    addon.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return addon
