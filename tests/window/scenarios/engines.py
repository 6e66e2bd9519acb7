"""Each engine by mouse, from Add Crowd to a rendered picture."""

import bpy
import numpy as np
from bpy_extras.object_utils import world_to_camera_view
from driver import api
from mathutils import Vector

FRAME, SIZE = 48, (640, 400)


def scenario_ambient(user):
    yield from add_and_generate(user, "ambient", people=20)
    yield from render_people(user)


def scenario_flow(user):
    yield from add_and_generate(user, "flow", people=30)
    assert len(api.tracks(user.crowd)) == 30
    yield from render_people(user)


def scenario_teams(user):
    yield from add_and_generate(user, "teams")
    yield from render_people(user)


def scenario_bake_again_as_rigs_and_empties(user):
    user.unfold("PASSERBY_PT_bake")
    bpy.context.scene.frame_end = 72
    yield from user.click_button("passerby.add_crowd(", across=0.6)
    user.crowd.passerby.ambient.people, user.crowd.passerby.bake.kind = 4, "empties"
    yield from user.click_button("passerby.generate(")
    yield from user.until_idle()
    people = len(api.tracks(user.crowd))
    assert [obj.type for obj in user.crowd.passerby.result.collection.objects] == ["EMPTY"] * people
    user.crowd.passerby.bake.kind = "rigs"
    yield from user.keep()
    yield from user.click_button("passerby.bake(", across=0.6)
    yield from user.until_idle()
    assert sum(obj.type == "ARMATURE" for obj in bpy.context.scene.objects) == people
    yield from render_people(user)


def add_and_generate(user, engine, people=None):
    bpy.context.scene.frame_end = 72
    yield from user.click_button("passerby.add_crowd(", across=0.6)
    yield from user.choose("passerby.generate(", 26, engine[0].upper())
    assert user.crowd.passerby.engine == engine
    if people:
        yield from user.enter(f"{engine}.people", people)
        assert getattr(user.crowd.passerby, engine).people == people
    yield from user.click_button("passerby.generate(")
    yield from user.until_idle()
    assert user.crowd.passerby.result.summary and not api.is_outdated(user.crowd)


def render_people(user):
    """The picture has a person wherever the tracks have one, and little else."""
    scene = bpy.context.scene
    scene.frame_set(FRAME)
    _, feet, _ = api.tracks(user.crowd).at((FRAME - scene.frame_start) / scene.render.fps)
    reach = np.linalg.norm(feet - feet.mean(axis=0), axis=1).max() + 2
    scene.camera.location = feet.mean(axis=0) + reach * np.array([0, -2.7, 1.9])
    scene.camera.rotation_euler = np.arctan2(2.7, 1.8), 0, 0
    scene.render.engine, scene.render.film_transparent = "BLENDER_WORKBENCH", True
    scene.render.resolution_x, scene.render.resolution_y, scene.display.render_aa = *SIZE, "FXAA"
    user.region().data.view_distance = 35
    yield from user.screenshot("window")
    covered = (yield from user.render("render"))[..., 3] > 0.5
    chests = [
        world_to_camera_view(scene, scene.camera, Vector(place + np.array([0, 0, 1.1]))) for place in feet
    ]
    spots = [
        (int(x * SIZE[0]), int(y * SIZE[1])) for x, y, _ in chests if 0.01 < min(x, y) < max(x, y) < 0.99
    ]
    assert len(spots) >= max(2, len(feet) / 2) and covered.mean() < 0.2
    assert all(covered[y - 2 : y + 3, x - 2 : x + 3].any() for x, y in spots)
