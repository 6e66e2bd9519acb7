"""Tiny renders. People cross a transparent frame from left to right, seen from the side."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from bake_support import new_collection, people_at, vertices, walkers

from passerby.core.tracks import Tracks

pytest.importorskip("bpy", reason="Blender's bpy package is not installed")
import bpy

from passerby.addon.bake import BakeOptions, bake
from passerby.addon.blender import compat

WIDTH = 12.0  # metres in the picture
ACROSS = np.linspace(-WIDTH / 2, WIDTH / 2, 144)


@pytest.fixture
def scene(blender):
    scene = blender.context.scene
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", WIDTH
    scene.camera.location, scene.camera.rotation_euler = (0, -20, 0.9), (np.pi / 2, 0, 0)
    scene.world = bpy.data.worlds.new("World")
    compat.shader_tree(scene.world).nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    scene.render.engine, scene.render.film_transparent = "CYCLES", True
    scene.render.resolution_x, scene.render.resolution_y, scene.render.dither_intensity = len(ACROSS), 28, 0
    scene.cycles.samples, scene.cycles.use_denoising, scene.eevee.taa_render_samples = 8, False, 2
    scene.view_settings.view_transform = "Standard"
    return scene


def crossing(*spans):
    """People given as (x at frame 11, first frame, last frame), at 1.3 m/s."""
    times = [(np.array(span[1:]) - 1) / 24 for span in spans]
    paths = [
        np.column_stack([time, span[0] + 1.3 * (time - 10 / 24), [0, 0]])
        for time, span in zip(times, spans, strict=True)
    ]
    return Tracks.from_paths(paths, radius=0.3).with_traits(character=2)


def pixels(path):
    image = bpy.data.images.load(str(path))
    return np.array(image.pixels).reshape(image.size[1], image.size[0], 4)


def render(scene, frame, folder):
    scene.frame_set(frame)
    scene.render.filepath = str(folder / "picture.png")
    bpy.ops.render.render(write_still=True)
    return pixels(scene.render.filepath)


def shirt(picture, x):
    chest = picture[17:21, np.abs(ACROSS - x) < 0.15]
    return np.median(chest[chest[..., 3] > 0.4][:, :3], axis=0)


@pytest.mark.parametrize("engine", ["CYCLES", "EEVEE"])
def test_motion_blur_leaves_no_streak_where_people_come_and_go(scene, engine, tmp_path):
    scene.render.engine = compat.eevee() if engine == "EEVEE" else engine
    scene.render.use_motion_blur, scene.render.motion_blur_shutter = True, 1.0
    # Without a GPU, compiling shaders is nearly all of EEVEE's time: so one material, and no shadows.
    options, scene.eevee.use_shadows = BakeOptions(look="teams", viewport="stand-in"), False
    # While the shutter is open one of each kind leaves and one enters, so the rest change places.
    tracks = crossing(
        (-5, 1, 11.1), (-3, 1, 30), (-1, 10.9, 30), (1, 1, 30), (3, 1, 11.1), (5, 10.9, 30), (0, 11.3, 30)
    )
    tracks = replace(tracks, states={"team": tracks.owner}).with_traits(rig=np.arange(7) // 2 == 2)
    bake(tracks, new_collection(bpy), scene, options)
    picture = render(scene, 11, tmp_path)
    covered = picture[..., 3].max(axis=0)
    away = np.abs(ACROSS[:, None] - [-5, -3, -1, 1, 3, 5])
    assert covered[away.min(axis=1) > 0.7].max() == 0
    assert all(covered[near].max() > 0.9 for near in (away < 0.2).T)
    assert np.ptp([shirt(picture, x) for x in (-5, -3, -1, 1)], axis=0).max() > 0.2


def test_a_change_of_detail_or_gait_in_mid_shutter_leaves_no_streak(scene, tmp_path):
    scene.render.use_motion_blur, scene.render.motion_blur_shutter = True, 1.0
    scene.camera.data.type, scene.camera.data.lens = "PERSP", 60
    # Two cross the distance at which detail drops, in either direction, and one stops.
    edge, now = np.sqrt(24**2 - 3**2 - 0.9**2) - 20, 10 / 24
    paths = [
        [[0, x, edge + way * (0.01 - 1.3 * now)], [1, x, edge + way * 1.3 * (1 - now)]]
        for x, way in ((-3, 1), (3, -1))
    ]
    paths.append([[0, -0.2, 0], [now - 0.05, 0, 0], [2, 0, 0]])
    tracks = Tracks.from_paths([np.array(path) for path in paths], radius=0.3).with_traits(character=2)
    bake(tracks, new_collection(bpy), scene, BakeOptions(viewport="stand-in", size_spread=0))
    covered = render(scene, 11, tmp_path)[..., 3].max(axis=0)
    away = np.abs(ACROSS[:, None] - [-2.5, 0, 2.5])
    assert covered[away.min(axis=1) > 0.55].max() == 0
    assert all(covered[near].max() > 0.9 for near in (away < 0.2).T)


def test_instances_and_rigs_wear_the_same_colours_in_every_look(scene, tmp_path):
    tracks = crossing((-4, 1, 30), (-2, 1, 30), (2, 1, 30), (4, 1, 30))
    tracks = replace(tracks, states={"team": tracks.owner % 2})
    tracks = tracks.with_traits(look=np.array([0, 1, 0, 1]), rig=np.array([0, 0, 1, 1]))
    collection, shirts = new_collection(bpy), {}
    for look in ("color", "teams", "white", "silhouette"):
        bake(tracks, collection, scene, BakeOptions(look=look, viewport="stand-in"))
        picture = render(scene, 11, tmp_path)
        shirts[look] = np.array([shirt(picture, x) for x in (-4, -2, 2, 4)])
        assert shirts[look][:2] == pytest.approx(shirts[look][2:], abs=0.12)
    assert all(np.abs(shirts[look][0] - shirts[look][1]).max() > 0.2 for look in ("color", "teams"))
    assert shirts["white"].min() > 0.7 and shirts["silhouette"].max() < 0.02


@pytest.fixture
def rendered_meshes(scene):
    """A function that renders, and gives what the renderer was handed: each person's mesh and vertices."""
    seen = {}

    class Reader(bpy.types.RenderEngine):
        bl_idname = bl_label = "READER"

        def render(self, depsgraph):
            for one in depsgraph.object_instances:
                if not one.is_instance and "size" in one.object:
                    seen[one.object["person"]] = one.object.data.as_pointer(), vertices(one)
                elif one.is_instance:
                    seen[one.persistent_id[1]] = one.object.data.as_pointer(), vertices(one)

    def run():
        bpy.ops.render.render()
        return [seen[person] for person in sorted(seen)]

    bpy.utils.register_class(Reader)
    scene.render.engine = "READER"
    yield run
    scene.render.engine = "CYCLES"
    bpy.utils.unregister_class(Reader)


def test_detail_follows_how_large_a_person_appears(scene, rendered_meshes):
    paths = [np.array([[0, 0, y], [1, 1.3, y]]) for y in (-10, 20, 100)]
    tracks = Tracks.from_paths(paths, radius=0.3).with_traits(character=2)
    bake(tracks, new_collection(bpy), scene, BakeOptions(viewport="stand-in"))
    camera, sizes = scene.camera.data, []
    for kind, lens in (("PERSP", 50), ("PERSP", 400), ("ORTHO", 50)):
        camera.type, camera.lens, camera.ortho_scale = kind, lens, 200
        sizes.append([len(points) for _, points in rendered_meshes()])
    full, medium, light = sizes[0]
    assert full > medium > light and sizes[1:] == [[full] * 3, [light] * 3]


@pytest.mark.parametrize(("viewport", "distance", "near"), [("medium", 10, 0.025), ("light", 0, 0.15)])
def test_a_render_shares_meshes_and_shows_the_viewports_poses(
    scene, rendered_meshes, viewport, distance, near
):
    tracks = walkers([0.5, 1.3] * 150).with_traits(character=2)
    bake(tracks, new_collection(bpy), scene, BakeOptions(viewport=viewport, detail_distance=distance))
    drawn = people_at(bpy, 20, lambda one: (one.object.data.as_pointer(), vertices(one)))
    rendered = rendered_meshes()
    assert max(len({mesh for mesh, _ in shown}) for shown in (rendered, drawn.values())) < 260
    assert max(np.abs(points - drawn[person][1]).max() for person, (_, points) in enumerate(rendered)) < near


def test_a_head_keeps_its_shape_on_a_staircase(scene, rendered_meshes):
    rises = np.tan(np.radians([0, 30, 30, -30]))
    tracks = crossing(*[(0, 1, 30)] * 4).with_traits(look=0, rig=np.array([0, 0, 1, 0]))
    tracks = replace(tracks, position=tracks.position + np.outer(tracks.owner, (0, 1, 0)))
    tracks.position[:, 2] = rises[tracks.owner] * tracks.position[:, 0]
    bake(tracks, new_collection(bpy), scene, BakeOptions(viewport="stand-in", detail_distance=100))
    scene.frame_set(11)
    level, *climbing = (points for _, points in rendered_meshes())
    head = level[:, 2] > 1.58
    for points, rise in zip(climbing, rises[1:], strict=True):
        assert np.ptp(points[head] - level[head], axis=0).max() < 0.01
        assert (points[:, 2] - rise * points[:, 0]).min() == pytest.approx(0, abs=0.003)


def test_shoulders_stay_level_on_a_hillside(scene, rendered_meshes):
    cants = np.array([0, 0.6, 0.6, -0.6])
    tracks = crossing(*[(0, 1, 30)] * 4).with_traits(look=0, rig=np.array([0, 0, 1, 0]))
    tracks = replace(tracks, states={"slope_y": cants[tracks.owner]})
    tracks.position[:, 1] = tracks.owner
    tracks.position[:, 2] = -np.tan(np.radians(20)) * (tracks.owner > 0) * tracks.position[:, 0]
    bake(tracks, new_collection(bpy), scene, BakeOptions(viewport="stand-in", detail_distance=100))
    scene.frame_set(1)
    level, *canted = (points for _, points in rendered_meshes())
    upper = level[:, 2] > 1.1
    for points in canted:
        assert np.ptp(points[upper] - level[upper], axis=0).max() < 0.01


def test_two_processes_without_the_add_on_give_the_pictures_of_one(scene, tmp_path):
    scene.render.use_motion_blur = True
    tracks = crossing((-4, 1, 11), (-2, 1, 30), (0, 12, 30), (2, 1, 30), (4, 11, 30))
    bake(
        tracks.with_traits(rig=np.arange(5) > 2), new_collection(bpy), scene, BakeOptions(viewport="stand-in")
    )
    scene.frame_start, scene.frame_end, scene.render.filepath = 10, 13, str(tmp_path / "one" / "##")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.render.render(animation=True)
    for frames in (["12", "10"], ["13", "11"]):
        script = Path(__file__).with_name("render_frames.py")
        command = [sys.executable, script, tmp_path / "shot.blend", tmp_path / "two", *frames]
        subprocess.run(command, check=True, capture_output=True, timeout=300)
    one, two = (
        np.array([pixels(tmp_path / name / f"{frame}.png") for frame in range(10, 14)])
        for name in ("one", "two")
    )
    assert np.array_equal(one, two) and np.abs(np.diff(one, axis=0)).max(axis=(1, 2, 3)).min() > 0.5
