"""Characters without clips of their own, in each kind of file, and how they are varied."""

import json
import struct

import numpy as np
import pytest

pytest.importorskip("bpy")
import biped
import biped_rig
import humanoids
import layouts
from bake_support import film, foot_slide, new_collection, paced

from passerby.addon import api
from passerby.addon.bake import BakeOptions, bake
from passerby.addon.characters.entries import characters_of
from passerby.addon.characters.loading import Entry, load_entry
from passerby.addon.characters.recoloring import fingerprint
from passerby.addon.scene.stage import Stage
from passerby.core.anim.clips.settings import Overrides
from passerby.core.anim.mapping.conventions import VRM
from passerby.core.anim.people.loft import SURFACES
from passerby.core.work import finish

NAMELESS = tuple(f"b{number}" for number in range(len(humanoids.FRAME.names)))
ATLAS = {
    "skin": (0.6, 0.35, 0.22),
    "hair": (0.05, 0.06, 0.3),
    "top": (0.05, 0.06, 0.3),
    "bottom": (0.05, 0.3, 0.06),
}


def load(source, *clips, **overrides):
    (found,) = load_entry(Stage.of(), Entry(source, clips, Overrides(**overrides)))
    return found


def edit_glb(path, change):
    data = path.read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    change(document := json.loads(data[20 : 20 + length]))
    text, rest = json.dumps(document).encode(), data[20 + length :]
    text += b" " * (-len(text) % 4)
    path.write_bytes(
        struct.pack("<4sIII4s", b"glTF", 2, 20 + len(text) + len(rest), len(text), b"JSON") + text + rest
    )


def glb(blender, path):
    blender.ops.export_scene.gltf(filepath=str(path.with_suffix(".glb")))
    biped_rig.clear()
    return path.with_suffix(".glb").rename(path)


@pytest.mark.parametrize("kind", ["instances", "rigs"])
def test_a_nameless_rig_without_clips_walks_on_planted_feet(blender, kind):
    rig = humanoids.in_blender(names=NAMELESS)
    found = load(rig)
    blender.data.batch_remove([rig, *rig.children])
    options = BakeOptions(kind=kind, viewport="full")
    bake(
        paced((2, 1.3)), new_collection(blender), blender.context.scene, options, characters=found.characters
    )
    points = film(blender, range(1, 30))[0]
    assert found.how == "structure" and np.median(foot_slide(points, 1.3 / 24)) < 0.05
    assert np.abs(points[..., 2].min(axis=1)).max() < 0.02 and np.ptp(points[0, :, 1]) < 0.7


@pytest.mark.parametrize("version", [0, 1])
def test_a_vrm_lists_its_own_bones(blender, tmp_path, version):
    def listing(document):
        nodes = [node["name"] for node in document["nodes"]]
        bones = {name: {"node": nodes.index(NAMELESS[humanoids.BODY[part]])} for name, part in VRM.items()}
        listed = bones if version else [item | {"bone": name} for name, item in bones.items()]
        document["extensions"] = {("VRM", "VRMC_vrm")[version]: {"humanoid": {"humanBones": listed}}}

    humanoids.in_blender(names=NAMELESS)
    edit_glb(path := glb(blender, tmp_path / "a.vrm"), listing)
    assert load(path).how == "the file's list"


def test_a_folder_with_usd_a_clip_for_another_rig_and_a_bad_file(blender, tmp_path):
    (tmp_path / "deep").mkdir()
    humanoids.in_blender()
    blender.ops.wm.usd_export(filepath=str(tmp_path / "deep" / "person.usdc"))
    biped_rig.mixamo_fbx(tmp_path / "Walking.fbx", biped.WALK, skinned=False)
    (tmp_path / "broken.glb").write_bytes(b"glTF and nothing more")
    bad, good = api.add_character_files(crowd := api.add_crowd(), [tmp_path])
    assert '"broken.glb": Blender cannot read it' in bad.problem and bad.weight == 0
    assert "Walk: Walking" in good.found
    assert [character.height for character in finish(characters_of(Stage.of(), crowd))] == pytest.approx(
        [1.7], abs=0.1
    )
    with pytest.raises(api.InputError, match="broken"):
        api.add_character_files(crowd, [tmp_path / "broken.glb"])


def test_a_gltf_clip_of_bare_nodes_plays(blender, tmp_path):
    def bare(document):
        del document["skins"], document["meshes"]
        for node in document["nodes"]:
            node.pop("mesh", None), node.pop("skin", None)

    biped_rig.walker()
    edit_glb(path := glb(blender, tmp_path / "a.glb"), bare)
    biped_rig.skin(rig := biped_rig.armature())
    assert load(rig, path).standard.clips["walk"].stride == pytest.approx(1.2, rel=0.03)


def rigid_walker(scale=1.0):
    rig = biped_rig.armature(size=1 / scale)
    for bone, name in enumerate(biped.NAMES):
        biped_rig.hang(biped_rig.boxes(f"{name} Box", [bone], 1 / scale), rig, name)
    biped_rig.animate(rig, size=1 / scale)
    rig.scale = (scale,) * 3
    return rig


def test_rigid_parts_on_a_scaled_armature_stay_together(blender, tmp_path):
    rigid_walker(100)
    body = load(glb(blender, tmp_path / "a.glb")).standard.body
    assert np.ptp(body.vertices, axis=0) == pytest.approx(np.ptp(biped.body().vertices, axis=0), abs=0.02)


def test_a_body_in_pieces_is_named_by_every_bake(blender):
    rig = rigid_walker()
    assert not load(rig).character.warnings
    blender.data.objects["Head Box"].location.y += 0.8
    baked = bake(
        paced((1, 1.3)), new_collection(blender), blender.context.scene, characters=load(rig).characters
    )
    assert '"Head Box" is apart from the rest' in baked.warnings[0]


def test_clothes_in_an_atlas_take_each_person_s_colors_and_nothing_else_does(blender, tmp_path):
    rig = humanoids.in_blender(colours=[ATLAS.get(surface, (0.02,) * 3) for surface in SURFACES])
    own = blender.data.materials["Atlas"]
    before, character = fingerprint(own), load(rig).character
    blender.data.batch_remove([rig, *rig.children])
    scene = blender.context.scene
    baked = bake(
        paced((1, 0.0001)),
        new_collection(blender),
        scene,
        BakeOptions(kind="rigs", size_spread=0),
        characters=[character],
    )
    (body,) = [obj for obj in baked.objects if obj.type == "MESH"]
    body["top_color"], body["bottom_color"] = (0.8, 0.1, 0.1, 1), (0.7, 0.7, 0.1, 1)
    tree = body.data.materials[0].node_tree
    assert fingerprint(own) == before and body.data.materials[0] != own
    tree.links.new(
        tree.nodes["Principled BSDF"].inputs["Base Color"].links[0].from_socket,
        tree.get_output_node("ALL").inputs[0],
    )
    scene.camera = camera = biped_rig.linked("Camera", blender.data.cameras.new("Camera"))
    camera.parent, camera.location, camera.rotation_euler = body.parent, (0, 5, 1), (np.pi / 2, 0, np.pi)
    camera.data.type, camera.data.ortho_scale = "ORTHO", 2
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 1, False
    scene.render.resolution_x = scene.render.resolution_y = 100
    scene.render.image_settings.file_format, scene.render.filepath = "OPEN_EXR", str(tmp_path / "back.exr")
    blender.ops.render.render(write_still=True)
    pixels = np.reshape(blender.data.images.load(scene.render.filepath).pixels[:], (100, 100, 4))[..., :3]
    assert pixels[63, 50] == pytest.approx((0.8, 0.1, 0.1), abs=0.03)
    assert pixels[36, 54] == pytest.approx((0.7, 0.7, 0.1), abs=0.03)
    assert pixels[84, 50] == pytest.approx(ATLAS["hair"], abs=0.03)  # though it has the top's color
    assert np.abs(pixels[48:54] - ATLAS["skin"]).max(axis=2).min() < 0.03  # a bare forearm
    assert (
        load(humanoids.in_blender(colours=np.eye(3)), recolor=False).character.materials()[0].name
        == "Atlas.001"
    )


def test_optional_parts(blender):
    rig = humanoids.in_blender()
    for name, bones in {"Hat": [2], "Hair Long": [2, 2], "Hair Short": [2, 2, 2]}.items():
        biped_rig.hang(biped_rig.boxes(name, bones), rig, "head")

    def extra_boxes(**overrides):
        characters = load(rig, **overrides).characters
        assert sum(character.weight for character in characters) == pytest.approx(1)
        return sorted(
            (len(character.skin(0).vertices) - len(humanoids.rigged()[1].vertices)) // 8
            for character in characters
        )

    assert extra_boxes() == [5, 6] and extra_boxes(optional="none") == [6]
    assert extra_boxes(optional="hat, Hair*") == [2, 3, 3, 4]
    with pytest.raises(api.InputError, match='optional: there is no part "Cape"'):
        load(rig, optional="Cape")


def test_all_everyday_walks_and_idles_are_used_and_an_action_goes_to_everyone(blender):
    rig = biped_rig.walker()
    for name, gait in {
        "Walk Slow": biped.WALK | {"stride": 0.9},
        "Zombie Walk": biped.WALK,
        "Standing": biped.IDLE,
        "Idle": biped.IDLE,
        "Flail": biped.IDLE | {"sway": 1.0},
    }.items():
        biped_rig.animate(rig, name, gait)
    api.add_character(crowd := api.add_crowd(), rig, actions="cheer=Flail")
    api.add_character(crowd, "built-in")
    own, other, *_ = finish(characters_of(Stage.of(), crowd))
    assert [clip.name for clip in (*own.walks, *own.styles, own.idle)] == ["Walk", "Walk Slow", "Idle"]
    (cheer,) = other.actions["cheer"]
    assert np.ptp(cheer.pose[:, other.humanoid["hand.L"], 1, 3]) > 0.7


def test_the_built_in_people_walk_as_a_capture_does(blender, tmp_path):
    path = biped_rig.mixamo_fbx(tmp_path / "Walking.fbx", biped.WALK, skinned=False)
    api.add_character(crowd := api.add_crowd(), "built-in", clips=[path])
    people = finish(characters_of(Stage.of(), crowd))
    assert len(people) > 10 and {
        (clip.name, round(clip.seconds, 1)) for person in people for clip in person.walks
    } == {("Walking", 1.0)}
    assert "Walk: Walking" in " ".join(layouts.sidebar())


def test_a_part_that_no_body_has_is_named(blender):
    with pytest.raises(api.InputError, match='bones: a body has no "wing'):
        load(humanoids.in_blender(), bones="wing.L=head")


def test_two_clicks_make_a_crowd_and_one_mends_a_bone(blender):
    blender.context.scene.frame_end = 6
    assert "passerby.crowd_of_selected" not in layouts.sidebar()
    humanoids.in_blender().children[0].select_set(True)
    assert "passerby.crowd_of_selected" in layouts.sidebar()
    blender.ops.passerby.crowd_of_selected()
    (crowd,) = api.crowds()
    crowd.passerby.ambient.people = 2
    assert blender.ops.passerby.generate() == {"FINISHED"} and "Person Poses" in blender.data.objects
    (item,) = crowd.passerby.characters.entries
    assert item.body["hand.R"].bone == "hand.R" and not item.bones and "Hand R" in layouts.sidebar()
    item.body["neck"].bone = ""
    item.body["head"].bone = "neck"
    (character,) = finish(characters_of(Stage.of(), crowd))
    assert item.bones == "neck=, head=neck" and character.skeleton.names[character.humanoid["head"]] == "neck"
