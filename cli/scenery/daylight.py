"""An afternoon's sun and sky, a camera, and render settings that suit a CPU."""

import math
from collections.abc import Sequence
from contextlib import suppress

import bpy
from mathutils import Vector

from ...addon.blender.compat import eevee, shader_tree
from .finishes import node

SUN_HEIGHT = math.radians(33)
SKY = ((0.0, (0.7, 0.82, 1.0, 1)), (0.16, (0.4, 0.62, 1.0, 1)), (0.4, (0.26, 0.45, 0.95, 1)))  # by height


def add_camera(
    scene: bpy.types.Scene, eye: Sequence[float], target: Sequence[float], lens: float
) -> bpy.types.Object:
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    sight = Vector(target) - Vector(eye)
    camera.location, camera.rotation_euler = eye, sight.to_track_quat("-Z", "Y").to_euler()
    camera.data.lens, camera.data.clip_end = lens, max(1000.0, 20 * sight.length)
    scene.collection.objects.link(camera)
    scene.camera = camera
    return camera


def add_daylight(scene: bpy.types.Scene, bearing: float, height: float = SUN_HEIGHT) -> None:
    """The sun stands `bearing` radians anticlockwise from the south (-Y), and `height` above the horizon."""
    sun = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.data.energy, sun.data.color, sun.data.angle = 6.5, (1.0, 0.83, 0.62), math.radians(1.2)
    sun.location, sun.rotation_euler = (0, 0, 30), (math.pi / 2 - height, 0, bearing)
    scene.collection.objects.link(sun)

    scene.world = bpy.data.worlds.new("Sky")
    tree = shader_tree(scene.world)
    tree.nodes.clear()
    direction = node(tree, "TexCoord").outputs["Generated"]
    ramp = node(tree, "ValToRGB", {0: node(tree, "SeparateXYZ", {0: direction}).outputs["Z"]})
    stops = ramp.color_ramp.elements
    stops.new(0.5)
    for index, (position, colour) in enumerate(SKY):
        stops[index].position, stops[index].color = position, colour
    sky = node(tree, "Background", {"Color": ramp.outputs["Color"], "Strength": 0.8})
    node(tree, "OutputWorld", {"Surface": sky.outputs[0]})


def set_up_render(scene: bpy.types.Scene) -> None:
    """Cycles, if this Blender has it, since it alone renders where there is no graphics driver."""
    render = scene.render
    render.resolution_x, render.resolution_y = 1280, 720
    scene.view_settings.exposure = 0.3
    with suppress(TypeError):  # a studio's color configuration has other looks, or none
        scene.view_settings.look = "AgX - Medium High Contrast"
    try:
        render.engine = "CYCLES"
    except TypeError:
        render.engine = eevee()
        return
    cycles = scene.cycles
    cycles.samples, cycles.preview_samples, cycles.filter_width = 14, 14, 1.1
    cycles.max_bounces, cycles.diffuse_bounces, cycles.glossy_bounces = 3, 2, 2
    cycles.caustics_reflective = cycles.caustics_refractive = cycles.use_light_tree = False
    cycles.denoising_prefilter = "FAST"
