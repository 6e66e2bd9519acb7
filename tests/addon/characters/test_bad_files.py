import numpy as np
import pytest

pytest.importorskip("bpy")
import biped
import biped_rig

from passerby.addon.bake.ledger import Ledger
from passerby.addon.bake.materials import dressed
from passerby.addon.characters.loading import Entry, load_entry
from passerby.addon.characters.scratch_scene import all_data
from passerby.addon.scene.stage import Stage
from passerby.core.errors import InputError


@pytest.fixture
def trusting(blender):
    """A Blender whose user lets files run their scripts."""
    paths = blender.context.preferences.filepaths
    paths.use_scripts_auto_execute = True
    blender.ops.wm.read_homefile(use_empty=True)
    yield blender
    blender.context.preferences.filepaths.use_scripts_auto_execute = False


def test_no_code_in_a_file_runs_or_stays(trusting, tmp_path):
    bpy, calls = trusting, []

    def tell():
        calls.append(1)
        return 0.0

    def drive(owner, path, *index, expression="tell()"):
        owner.driver_add(path, *index).driver.expression = expression

    paint = bpy.data.materials.new("Linked Paint")
    drive(paint, "roughness")
    bpy.data.libraries.write(str(tmp_path / "paints.blend"), {paint})
    bpy.data.materials.remove(paint)
    with bpy.data.libraries.load(str(tmp_path / "paints.blend"), link=True) as (_, linked):
        linked.materials = ["Linked Paint"]
    rig = biped_rig.walker()
    body = rig.children[0]
    body.data.materials.append(linked.materials[0])
    material = body.data.materials[0]
    if material.node_tree is None:
        material.use_nodes = True
    script = bpy.data.texts.new("rig_ui.py")
    script.write("import bpy; bpy.app.driver_namespace['tell']()")
    script.use_module, rig["rig_ui"], material["script"] = True, script, script
    drive(rig, "location", 0)
    drive(rig.data.bones[0], "bbone_easein")
    drive(body.shape_key_add(), "value")
    drive(material.node_tree.nodes["Principled BSDF"].inputs["Roughness"], "default_value")
    drive(bpy.context.scene, "gravity", 0)
    drive(rig.pose.bones["Head"], "scale", 1, expression="1 + 1")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "hero.blend"), copy=True)
    bpy.ops.wm.read_homefile(use_empty=True)

    bpy.app.driver_namespace["tell"] = tell
    (found,) = load_entry(Stage.of(), Entry(tmp_path / "hero.blend"))
    obj = biped_rig.linked("Person", dressed(Ledger(), found.character, found.character.skin(0), "color"))
    bpy.context.scene.frame_set(2)
    assert not calls
    assert not bpy.data.texts and not bpy.data.libraries
    assert [slot.material.library for slot in obj.material_slots] == [None, None]
    assert "6 Python drivers" in found.notes[0]
    assert found.character.height == pytest.approx(
        biped.HEIGHT - 0.1 + 0.25, abs=0.01
    )  # arithmetic still works
    drive(obj, "location", 0)
    bpy.context.scene.frame_set(3)
    assert calls  # so a driver that had stayed would have been seen


def refusal(bpy, source, *clips):
    before = all_data(), bpy.context.scene
    with pytest.raises(InputError) as error:
        load_entry(Stage.of(), Entry(source, clips))
    assert (all_data(), bpy.context.scene) == before
    assert "Traceback" not in str(error.value) and "\n" not in str(error.value)
    return str(error.value)


@pytest.fixture(scope="module")
def sound_files(addon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    biped_rig.mixamo_fbx(folder / "a.fbx", biped.WALK, skinned=True)
    biped_rig.walker()
    addon.context.scene.frame_end = 25
    addon.ops.export_scene.gltf(filepath=str(folder / "a.glb"))
    addon.ops.export_scene.gltf(filepath=str(folder / "a.gltf"), export_format="GLTF_SEPARATE")
    addon.ops.export_anim.bvh(filepath=str(folder / "a.bvh"), frame_start=1, frame_end=25)
    addon.ops.wm.save_as_mainfile(filepath=str(folder / "a.blend"), copy=True)
    return folder


@pytest.mark.parametrize("suffix", [".blend", ".glb", ".gltf", ".fbx", ".bvh"])
@pytest.mark.parametrize("damage", ["empty", "noise", "web page", "cut short"])
def test_a_broken_file_is_named(sound_files, blender, tmp_path, capfd, suffix, damage):
    sound = (sound_files / f"a{suffix}").read_bytes()
    contents = {
        "empty": b"",
        "noise": np.random.default_rng(1).bytes(4000),
        "web page": b"<!DOCTYPE html><title>Sign in</title>",
        "cut short": sound[: len(sound) // 40],
    }
    (path := tmp_path / f"brökén file{suffix}").write_bytes(contents[damage])
    assert refusal(blender, path).startswith(f'"{path.name}": ')
    assert "Traceback" not in "".join(capfd.readouterr())


def test_what_is_no_character(sound_files, blender, tmp_path):
    (tmp_path / "a.max").write_text("")
    (tmp_path / "a.gltf").write_bytes((sound_files / "a.gltf").read_bytes())
    assert "no such file" in refusal(blender, tmp_path / "gone.glb")
    assert "no such file" in refusal(blender, tmp_path)
    assert ".blend, .glb" in refusal(blender, tmp_path / "a.max")
    assert "a.bin" in refusal(blender, tmp_path / "a.gltf")
    assert 'the clips "gone.fbx"' in refusal(blender, sound_files / "a.glb", tmp_path / "gone.fbx")
    assert '"Null": it holds no mesh' in refusal(blender, biped_rig.linked("Null", None))
    assert "no mesh" in refusal(blender, biped_rig.linked("Lamp", blender.data.lights.new("Lamp", "SUN")))
    assert "no mesh" in refusal(blender, blender.data.collections.new("Nobody"))
    assert "no faces" in refusal(blender, biped_rig.linked("Path", blender.data.curves.new("Path", "CURVE")))
    assert "no bones" in refusal(blender, biped_rig.linked("Rig", blender.data.armatures.new("Rig")))
    assert '"Statue": it has no animation' in refusal(blender, biped_rig.boxes("Statue", range(11)))
    rig = biped_rig.walker()
    rig.scale.z = 0
    assert "scaled to nothing" in refusal(blender, rig)


@pytest.mark.parametrize("name", ["a.glb", "a.gltf", "a.bvh"])
def test_sound_files_in_capitals(sound_files, blender, name):
    (path := sound_files / f"copy {name.upper()}").write_bytes((sound_files / name).read_bytes())
    (found,) = load_entry(Stage.of(), Entry(path))
    assert found.character.walks[0].stride / found.character.height == pytest.approx(1.2 / 1.65, rel=0.12)
