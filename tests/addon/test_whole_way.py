"""The short way through everything that an artist does. CI also runs it on Blender's Windows build."""

import numpy as np
import pytest

pytest.importorskip("bpy")
import biped_rig
from PIL import Image

from passerby import cli
from passerby.addon import api

pytestmark = pytest.mark.windows
FRAMES = 48


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "Şehir 広場 #1").mkdir()
    return folder


def generated(bpy, engine="ambient", kind="instances", people=6):
    bpy.context.scene.frame_end = FRAMES
    assert bpy.ops.passerby.add_crowd(engine=engine) == {"FINISHED"}
    (crowd,) = api.crowds()
    crowd.passerby.bake.kind = kind
    getattr(crowd.passerby, engine).people = people
    assert bpy.ops.passerby.generate() == {"FINISHED"}
    return crowd


def covered_from_above(bpy, places, path):
    """Render, and say which of the places something covers, and what share of the picture is covered."""
    scene, pixels = bpy.context.scene, 192
    middle, width = (places.min(axis=0) + places.max(axis=0)) / 2, np.ptp(places, axis=0).max() + 2
    bpy.ops.object.camera_add(location=(*middle, 20), rotation=(0, 0, 0))
    scene.camera = bpy.context.object
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", width
    bpy.ops.object.light_add(type="SUN")
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 4, False
    scene.render.resolution_x = scene.render.resolution_y = pixels
    scene.render.film_transparent, scene.render.filepath = True, str(path)
    bpy.ops.render.render(write_still=True)
    with Image.open(path) as picture:
        alpha = np.asarray(picture)[::-1, :, 3]
    columns, rows = (((places - middle) / width + 0.5) * pixels).astype(int).T
    return alpha[rows, columns] > 0, (alpha > 0).mean()


@pytest.mark.parametrize("kind", ["instances", "rigs", "empties"])
@pytest.mark.parametrize("engine", ["ambient", "flow", "teams"])
def test_add_generate_bake_and_render(blender, folder, engine, kind):
    crowd = generated(blender, engine, kind, people=12)
    assert blender.ops.passerby.bake() == {"FINISHED"}
    blender.context.scene.frame_set(1 + 36)
    places = api.tracks(crowd).at(1.5)[1][:, :2]
    assert len(places) >= 3
    if kind == "empties":
        empties = np.array(
            [obj.matrix_world.translation[:2] for obj in blender.data.objects if "size" in obj]
        )
        assert np.linalg.norm(places[:, None] - empties, axis=2).min(axis=1).max() < 0.01
    else:
        covered, share = covered_from_above(blender, places, folder / f"{engine}-{kind}.png")
        assert covered.all() and share < 0.5


def test_the_first_crowd_generates_with_nothing_changed(blender):
    blender.ops.passerby.add_crowd()
    assert blender.ops.passerby.generate() == {"FINISHED"}
    (crowd,) = api.crowds()
    assert len(api.tracks(crowd).at(9.0)[0]) == pytest.approx(crowd.passerby.ambient.people, rel=0.1)


def test_a_saved_file_opens_with_its_people(blender, folder):
    before = api.tracks(generated(blender))
    blender.ops.wm.save_as_mainfile(filepath=str(folder / "çekim.blend"))
    blender.ops.wm.open_mainfile(filepath=str(folder / "çekim.blend"))
    (crowd,) = api.crowds()
    assert np.array_equal(api.tracks(crowd).position, before.position) and not api.is_outdated(crowd)
    api.export_tracks(crowd, "//beside.csv")
    assert (folder / "beside.csv").stat().st_size


def test_a_set_up_goes_through_the_command_line_and_back(blender, folder):
    setup, tracks = folder / "düzen.json", folder / "izler.csv"
    api.export_setup(generated(blender), setup)
    assert cli.main(["generate", str(setup), "-o", str(tracks)]) == 0
    played = api.tracks(api.import_recording(tracks))
    blender.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    (crowd,) = api.import_setup(setup)
    assert np.allclose(api.generate(crowd).tracks.at(1.0)[1], played.at(1.0)[1], atol=0.01)


@pytest.mark.parametrize("suffix", [".csv", ".txt"])
def test_tracks_replace_a_file_and_come_back(blender, folder, suffix):
    crowd, path = generated(blender), folder / f"izler{suffix}"
    path.write_text("an older take")
    api.export_tracks(crowd, path)
    places = api.tracks(api.import_recording(path)).at(1.0)[1]
    assert np.allclose(places, api.tracks(crowd).at(1.0)[1], atol=0.01)


@pytest.mark.parametrize("suffix", [".glb", ".fbx", ".abc", ".usdc"])
def test_an_export_holds_everyone(blender, folder, suffix):
    # Under Wine, USD cannot open names that are not ASCII.
    path = (folder.parent if suffix == ".usdc" else folder) / f"people{suffix}"
    crowd = generated(blender, people=2)
    count = len(api.tracks(crowd))
    api.export_crowd(crowd, path)
    biped_rig.clear()
    {
        ".glb": lambda: blender.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True),
        ".fbx": lambda: blender.ops.import_scene.fbx(filepath=str(path)),
        ".abc": lambda: blender.ops.wm.alembic_import(filepath=str(path), as_background_job=False),
        ".usdc": lambda: blender.ops.wm.usd_import(filepath=str(path)),
    }[suffix]()
    assert sum(obj.type == "MESH" for obj in blender.data.objects) >= count > 0


@pytest.mark.parametrize("suffix", [".glb", ".fbx", ".blend"])
def test_a_character_comes_from_a_file(blender, folder, suffix):
    path = folder / f"yürüyen{suffix}"
    biped_rig.walker()
    vertices = len(blender.data.objects["Walker Body"].data.vertices)
    save = {
        ".glb": blender.ops.export_scene.gltf,
        ".fbx": blender.ops.export_scene.fbx,
        ".blend": blender.ops.wm.save_as_mainfile,
    }[suffix]
    save(filepath=str(path))
    blender.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    crowd = generated(blender, kind="rigs", people=2)
    api.add_character_files(crowd, [path])
    sizes = {len(obj.data.vertices) for obj in api.bake(crowd) if obj.type == "MESH"}
    # glTF stores a box's corner once for each of its three faces.
    assert sizes and sizes <= {vertices, 3 * vertices}
