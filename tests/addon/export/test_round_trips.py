"""Each export is imported again, and its bodies are held against the tracks and against the bake."""

import shutil

import numpy as np
import pytest

pytest.importorskip("bpy")
import biped_rig
from bake_support import scripted

from passerby.addon import api
from passerby.addon.bake.meshes import vertices_of
from passerby.addon.blender import compat
from passerby.addon.characters.scratch_scene import all_data
from passerby.addon.export.exporting import export_crowd
from passerby.addon.scene import store
from passerby.core.anim.actions.registry import action_number
from passerby.core.tracks import Tracks

FPS, FIRST = 30, 1001
# One is there throughout and turns, one comes late, and one leaves early from a hillside.
PATHS = [
    [(0, 0, 0), (0.5, 0.7, 0), (1, 0.7, 0.7)],
    [(0.41, 10, 5), (1, 10, 4.2)],
    [(0, -8, 3), (0.61, -8.8, 3)],
]
TRACKS = Tracks.from_paths([np.array(path, float) for path in PATHS], radius=0.3)
TRACKS.position[-2:, 2] = 1.0, 1.2
TRACKS.states["slope_y"] = 0.3 * (TRACKS.owner == 2)
MOMENTS = (0, 6, 12, 13, 18, 19, 29)  # frames from the first, on both sides of each coming and going


def make_crowd(bpy, character=True):
    scene = bpy.context.scene
    scene.render.fps, scene.frame_end, scene.frame_start = FPS, FIRST + FPS - 1, FIRST
    crowd = api.add_crowd()
    if character:
        rig = biped_rig.walker()
        api.add_character(crowd, rig)
        bpy.data.objects["Walker Body"].hide_render = True
    store.save_tracks(crowd, TRACKS)
    return crowd


def reimport(bpy, path):
    """Into an empty file, with the shot's first frame wherever the importer puts it."""
    biped_rig.clear()
    bpy.context.scene.render.fps = FPS
    if path.suffix == ".abc":
        bpy.ops.wm.alembic_import(filepath=str(path), as_background_job=False)
    elif path.suffix == ".fbx":
        bpy.ops.import_scene.fbx(filepath=str(path), anim_offset=0)
    elif path.suffix.startswith(".gl"):
        bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)
    else:
        bpy.ops.wm.usd_import(filepath=str(path))


def bodies(bpy, objects, moment):
    """The vertices of everyone who can be seen, from west to east."""
    bpy.context.scene.frame_set(FIRST + moment)
    depsgraph, found = bpy.context.evaluated_depsgraph_get(), []
    for obj in (
        obj.evaluated_get(depsgraph) for obj in objects if obj.type == "MESH" and not obj.hide_render
    ):
        matrix = np.array(obj.matrix_world)
        points = vertices_of(obj.data) @ matrix[:3, :3].T + matrix[:3, 3]
        found += [points] * bool(np.ptp(points[:, 2]) > 0.002)
    return sorted(found, key=lambda points: points[0, 0])


def places(moment):
    position = TRACKS.at(moment / FPS)[1]
    return position[np.argsort(position[:, 0])]


@pytest.mark.parametrize("suffix", [".usdc", ".abc", ".glb", ".fbx"])
def test_a_sitter_who_looks_round_and_takes_out_a_phone_is_carried(blender, tmp_path, suffix):
    crowd = make_crowd(blender, character=False)
    rows, phone = [[0, 0, 0], [0.2, 0, 0], [2, 0, 0]], action_number("phone")
    tracks = scripted(
        rows, seat_height=[0.45] * 3, action=[0, phone, phone], gaze=[-1, 0.6, 0.6], facing=[0] * 3
    )
    store.save_tracks(crowd, tracks.with_traits(prop=5, character=2))
    crowd.passerby.bake.kind = "rigs"
    baked = api.bake(crowd)
    expected = {moment: bodies(blender, baked, moment)[0] for moment in (0, 12, 29)}
    export_crowd(crowd, path := tmp_path / f"sitter{suffix}")
    reimport(blender, path)
    for moment, points in expected.items():
        (found,) = bodies(blender, blender.data.objects, moment)
        assert np.linalg.norm(points[::-37, None] - found, axis=2).min(axis=1).max() < 0.003


@pytest.mark.parametrize("suffix", [".usdc", ".abc", ".glb", ".fbx"])
def test_people_are_where_they_were_and_in_the_same_pose(blender, tmp_path, suffix):
    crowd = make_crowd(blender)
    crowd.passerby.bake.kind = "rigs"
    baked = api.bake(crowd)
    expected = {moment: bodies(blender, baked, moment) for moment in MOMENTS}
    before = all_data(), blender.context.scene.frame_current
    path = tmp_path / f"Foule été{suffix}"
    assert export_crowd(crowd, path) == 3
    assert (all_data(), blender.context.scene.frame_current) == before
    assert list(tmp_path.iterdir()) == [path]
    reimport(blender, path)
    for moment in MOMENTS:
        found = bodies(blender, blender.data.objects, moment)
        assert len(found) == len(places(moment)), moment
        for body, original, place in zip(found, expected[moment], places(moment), strict=True):
            assert np.linalg.norm(body[:, :2].mean(axis=0) - place[:2]) < 0.15
            assert np.linalg.norm(body[:, None] - original, axis=2).min(axis=0).max() < 0.002, moment


@pytest.mark.parametrize("suffix", [".usda", ".abc", ".gltf", ".fbx"])
def test_empties_from_a_scene_in_centimetres(blender, tmp_path, suffix):
    blender.context.scene.unit_settings.scale_length = 0.01
    export_crowd(make_crowd(blender, character=False), path := tmp_path / f"crowd{suffix}", content="empties")
    reimport(blender, path)
    for moment in MOMENTS:
        blender.context.scene.frame_set(FIRST + moment)
        people = [obj.matrix_world for obj in blender.data.objects if obj.name.startswith("Crowd")]
        found = sorted(tuple(matrix.translation) for matrix in people if matrix.median_scale > 0.01)
        assert np.array(found) == pytest.approx(places(moment), abs=0.001)


@pytest.mark.parametrize("suffix", [".usdz", ".glb", ".fbx"])
def test_the_built_in_people_keep_their_own_colors(blender, tmp_path, suffix):
    crowd = make_crowd(blender, character=False)
    blender.context.scene.frame_end = FIRST + 13  # by when everyone has come
    crowd.passerby.bake.kind = "empties"
    worn = np.array([obj[name] for obj in api.bake(crowd) for name in ("bottom_color", "skin_color")])
    export_crowd(crowd, path := tmp_path / f"crowd{suffix}", detail="light")
    reimport(blender, path)
    shaders = [node for material in blender.data.materials for node in material.node_tree.nodes]
    colors = np.array(
        [node.inputs["Base Color"].default_value for node in shaders if node.type == "BSDF_PRINCIPLED"]
    )
    assert np.abs(worn[:, None] - colors).max(axis=2).min(axis=1).max() < 0.002
    assert max(len(mesh.polygons) for mesh in blender.data.meshes) < 1000


def test_the_operator_writes_all_crowds_and_adds_the_ending(blender, tmp_path):
    make_crowd(blender, character=False)
    store.save_tracks(api.add_crowd(name="Crowd Two"), TRACKS.select([0]))
    api.add_crowd(name="Not Generated")
    blender.ops.passerby.export_crowd(
        filepath=str(tmp_path / "all"), format="gltf", content="empties", all_crowds=True
    )
    reimport(blender, tmp_path / "all.glb")
    assert sorted(obj["person"] for obj in blender.data.objects) == [0, 0, 1, 2]


def test_refusals_leave_the_earlier_file(blender, tmp_path):
    crowd = make_crowd(blender)
    (earlier := tmp_path / "crowd.glb").write_text("earlier")
    (tmp_path / "folder.abc").mkdir()
    before = all_data()
    for path, options, message in [
        (tmp_path / "crowd.obj", {}, "Use one of: .usdc"),
        (earlier, {"detail": "ful"}, 'Did you mean "full"'),
        (earlier / "crowd.glb", {}, "cannot be written"),
        (tmp_path / "folder.abc", {}, "cannot be written"),
    ]:
        with pytest.raises(api.InputError, match=message):
            export_crowd(crowd, path, **options)
    assert all_data() == before
    blender.context.scene.frame_end = 500_000
    with pytest.raises(api.InputError, match="too many for glTF"):
        export_crowd(crowd, earlier)
    with pytest.raises(api.InputError, match="Generate it first"):
        export_crowd(api.add_crowd(), earlier)
    store.save_tracks(crowd, Tracks.empty())
    with pytest.raises(api.InputError, match="nobody to export"):
        export_crowd(crowd, earlier)
    assert earlier.read_text() == "earlier"
    assert sorted(item.name for item in tmp_path.iterdir()) == ["crowd.glb", "folder.abc"]


def test_textures_go_along_and_replace_no_picture_of_the_user_s(blender, tmp_path):
    crowd = make_crowd(blender)
    blender.context.scene.frame_end = FIRST
    image = blender.data.images.new("Cloth", 4, 4)
    image.save(filepath=str(tmp_path / "cloth.png"))
    blender.data.meshes["Walker Body"].uv_layers.new()
    tree = compat.shader_tree(blender.data.materials["Walker Body Paint"])
    texture = tree.nodes.new("ShaderNodeTexImage")
    texture.image = blender.data.images.load(str(tmp_path / "cloth.png"))
    tree.links.new(texture.outputs["Color"], tree.nodes["Principled BSDF"].inputs["Base Color"])
    for name in ("a.gltf", "a.usda", "a.usda"):
        export_crowd(crowd, tmp_path / "out" / name)
    assert "./textures/cloth.png" in (tmp_path / "out/a.usda").read_text()
    assert (tmp_path / "out/a_textures/cloth.png").is_file()
    (other := tmp_path / "out/textures/cloth.png").write_text("another picture")
    with pytest.raises(api.InputError, match="in the way"):
        export_crowd(crowd, tmp_path / "out/b.usda")
    assert other.read_text() == "another picture"


@pytest.mark.parametrize("suffix", [".usdc", ".usda", ".abc", ".glb", ".fbx"])
def test_a_full_disk_leaves_the_earlier_file(blender, tmp_path, monkeypatch, suffix):
    resource = pytest.importorskip("resource")
    crowd = make_crowd(blender, character=False)
    (path := tmp_path / f"crowd{suffix}").write_text("earlier")
    nearly_full = shutil.disk_usage(tmp_path)._replace(free=2000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: nearly_full)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
    try:
        with pytest.raises(api.InputError, match="disk"):
            export_crowd(crowd, path, content="empties")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]
