"""Render the pictures of the built-in presets, each from the preset itself on a small set of boxes."""

import sys

import bpy
import numpy as np
from mathutils import Vector

import passerby
from passerby.addon import api
from passerby.addon.presets.library import picture_of
from passerby.addon.presets.shots import BUILT_IN

SIZE = 160
STONE, BRICK, WOOD, DARK = (0.27, 0.26, 0.24), (0.5, 0.22, 0.14), (0.35, 0.2, 0.1), (0.06, 0.07, 0.12)


def box(place: tuple[float, ...], size: tuple[float, ...], colour: tuple[float, ...]) -> bpy.types.Object:
    """It stands on `place`."""
    bpy.ops.mesh.primitive_cube_add(size=1, location=np.add(place, (0, 0, size[2] / 2)), scale=size)
    material = bpy.data.materials.new("Set")
    material.diffuse_color = (*colour, 1)
    bpy.context.object.data.materials.append(material)
    return bpy.context.object


def build(key: str, crowd: bpy.types.Object) -> tuple[Vector, Vector, int]:
    """The set. Gives the camera's place, its aim and the frame."""
    box((0, 0, -0.1), (90, 90, 0.1), DARK if key == "concert" else STONE)
    eye, aim, frame = (3, -13, 4), (0, 0, 0.8), 40
    if key == "street":
        crowd.scale = 0.25, 1.5, 1
        for side in (-1, 1):
            box((side * 5, 0, 0), (4, 40, 7), BRICK)
        eye, aim = (0, -12, 2.5), (0, 0, 0.3)
    elif key == "square":
        api.add_obstacles(
            crowd, [box((0, 1, 0), (2.5, 2.5, 0.5), BRICK), box((0, 1, 0), (0.6, 0.6, 3), BRICK)]
        )
    elif key == "station":
        api.add_obstacles(crowd, [box((x, y, 0), (0.5, 0.5, 6), DARK) for x in (-3, 3) for y in (0, 6)])
        box((0, 12, 0.2), (40, 3, 3), (0.1, 0.25, 0.55))
        eye = (1, -11, 4)
    elif key == "cafe":
        crowd.scale = 0.4, 0.4, 1
        for x, y in ((-1.3, 0), (1.3, 0.3), (0, 2.6)):
            box((x, y, 0.7), (0.6, 0.6, 0.05), WOOD)
            box((x, y, 0), (0.1, 0.1, 0.7), WOOD)
            for turn in (0, np.pi, -np.pi / 2):
                place = x - 0.75 * np.cos(turn), y - 0.75 * np.sin(turn)
                box((*place, 0), (0.35, 0.35, 0.45), BRICK)
                bpy.ops.object.empty_add(location=(*place, 0.45), rotation=(0, 0, turn + np.pi / 2))
                api.add_seats(crowd, bpy.context.object)
        eye, aim = (1, -5.5, 3), (0, 0.8, 0.6)
    elif key == "stadium":
        api.add_seats(
            crowd, [box((0, 0.85 * row, 0), (9, 0.85, 0.42 * (row + 1)), STONE) for row in range(8)]
        )
        eye, aim, frame = (2, -7, 3), (0, 3, 2.2), 128
    elif key == "concert":
        crowd.scale = 0.7, 0.7, 1
        api.add_obstacles(crowd, stage := box((0, 9, 0), (8, 3, 1.5), (0.7, 0.1, 0.5)))
        crowd.passerby.audience.focus = stage
        eye, aim, frame = (0, -8, 4.5), (0, 1, 1), 150
    elif key == "evacuation":
        crowd.scale = 0.7, 0.7, 1
        for side in (-1, 1):
            box((side * 6, 7.2, 0), (10, 0.4, 3), BRICK)
        api.add_entrance(crowd, box((0, 7, 0), (2, 1.2, 0.02), (0.05, 0.7, 0.15)))
        eye, aim, frame = (2, -4, 6.5), (0, 4, 0.5), 110
    return Vector(eye), Vector(aim), frame


def render(key: str) -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene, crowd = bpy.context.scene, api.add_crowd()
    eye, aim, scene.frame_end = build(key, crowd)
    api.apply_preset(crowd, key)
    print(key, (outcome := api.generate(crowd)).summary, *outcome.warnings)
    scene.frame_set(scene.frame_end)
    if key == "march":
        feet = outcome.tracks.at(scene.frame_end / scene.render.fps - 0.1)[1]
        aim = Vector(feet.mean(axis=0)) + Vector((0, 0, 0.8))
        eye = aim + (Vector(feet[0]) - aim).normalized() * 9 + Vector((2, 2, 5))
    bpy.ops.object.camera_add(location=eye, rotation=(aim - eye).to_track_quat("-Z", "Y").to_euler())
    scene.camera, scene.world = bpy.context.object, bpy.data.worlds.new("Sky")
    scene.world.color, scene.camera.data.lens = DARK if key == "concert" else (0.75, 0.82, 0.95), 45
    bpy.ops.object.light_add(type="SUN", rotation=(0.6, 0.3, 0))
    bpy.context.object.data.energy = 3
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 12, False
    scene.render.resolution_x = scene.render.resolution_y = SIZE
    scene.render.image_settings.color_mode, scene.render.image_settings.compression = "RGB", 100
    scene.view_settings.view_transform, scene.render.filepath = "Standard", str(picture_of(key))
    scene.render.use_stamp_filename = scene.render.use_stamp_date = scene.render.use_stamp_render_time = False
    bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    passerby.register()
    for name in sys.argv[1:] or BUILT_IN:
        render(name)
    passerby.unregister()
