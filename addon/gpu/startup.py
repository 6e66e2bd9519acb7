"""Start the GPU in a Blender that has no window. As a script, it does only that."""

import bpy
import gpu


def device_name() -> str:
    """Empty while the GPU is not running."""
    try:
        return str(gpu.platform.renderer_get())
    except SystemError:
        return ""


def blender_binary() -> str:
    """Empty where Blender is a Python package."""
    return str(bpy.app.binary_path)


def start() -> None:
    """Where there is no graphics driver this kills the process, so try it in a child first."""
    if hasattr(gpu, "init"):
        gpu.init()
        return
    # Before Blender 5.2 only a render starts the GPU.
    scene, lens = bpy.data.scenes.new("Passerby"), bpy.data.cameras.new("Passerby")
    camera = bpy.data.objects.new("Passerby", lens)
    images = set(bpy.data.images)
    try:
        scene.collection.objects.link(camera)
        scene.camera, scene.render.engine, scene.display.render_aa = camera, "BLENDER_WORKBENCH", "OFF"
        scene.render.resolution_x = scene.render.resolution_y = 8
        bpy.ops.render.render(scene=scene.name)
    finally:
        bpy.data.batch_remove([scene, camera, lens, *(set(bpy.data.images) - images)])


if __name__ == "__main__":
    start()
