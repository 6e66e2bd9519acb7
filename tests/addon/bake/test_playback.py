"""What the three bakes play, read from Blender's evaluated scene."""

from dataclasses import replace

import numpy as np
import pytest
from bake_support import film, foot_slide, new_collection, paced, people_at, vertices, walkers, wanderers
from sets import built, sheet

from passerby.core.tracks import Tracks

KINDS = ("instances", "rigs", "empties")


@pytest.fixture
def baked(blender):
    from passerby.addon.bake import BakeOptions, bake

    collection = new_collection(blender)

    def run(tracks, kind="instances", *, character=2, **options):
        tracks = tracks.with_traits(character=character)
        return bake(tracks, collection, blender.context.scene, BakeOptions(kind=kind, phones=0, **options))

    return run


@pytest.mark.parametrize("kind", KINDS)
def test_people_are_where_the_tracks_say_in_any_order_and_unit(blender, baked, kind):
    scene = blender.context.scene
    scene.frame_start, scene.render.fps, scene.unit_settings.scale_length = 101, 30, 0.01
    tracks = wanderers(15)
    tracks = replace(tracks, ids=7 * tracks.ids + 3)
    baked(tracks, kind, viewport="stand-in", size_spread=0)
    for frame in np.random.default_rng(0).uniform(95, 400, 25):
        present, position, _ = tracks.at((frame - 101) / 30)
        found = people_at(blender, frame)
        assert sorted(found) == list(tracks.ids[present])
        for number, place in zip(tracks.ids[present], position, strict=True):
            assert found[number][:3, 3] / 100 == pytest.approx(place, abs=1e-4)
            assert found[number][2, 2] == pytest.approx(1 if kind == "empties" else 100)


@pytest.mark.parametrize("kind", KINDS)
def test_people_face_their_way_and_exist_on_their_first_and_last_frames(blender, baked, kind):
    baked(walkers([1.3] * 6, seconds=2), kind, viewport="stand-in", size_spread=0)
    assert [len(people_at(blender, frame)) for frame in (49, 0, 50, 1)] == [6, 0, 0, 6]
    for index, matrix in people_at(blender, 20).items():
        assert -matrix[:2, 1] == pytest.approx([np.cos(index), np.sin(index)], abs=1e-4)


def test_a_site_far_from_the_origin_keeps_small_numbers(blender, baked):
    tracks = wanderers(4)
    (crowd,) = baked(
        replace(tracks, position=tracks.position + np.array([4e5, 5.7e6, 0])), viewport="stand-in"
    ).objects
    assert tuple(crowd.location) == (4e5, 5.7e6, 0)
    crowd.location = (0, 0, 0)
    present, position, _ = tracks.at(3.0)
    found = people_at(blender, 73)
    assert len(found) > 1 and np.allclose([found[person][:3, 3] for person in present], position, atol=1e-5)


@pytest.mark.parametrize("kind", ["instances", "rigs"])
@pytest.mark.parametrize("slope", [0, 0.25])
def test_the_planted_foot_stays_and_soles_meet_the_ground(blender, baked, kind, slope):
    speeds = [0.8, 1.1, 1.4, 1.7, 2.0] if not slope else [1.3]
    tracks = walkers(speeds)
    tracks.position[:, 2] = slope * tracks.position[:, 0]
    baked(tracks, kind, character=9, size_spread=0)
    for person, points in film(blender, range(10, 42)).items():
        slide = foot_slide(points, speeds[person] / 24, (slope, 0))
        assert slide.max() <= 0.15 and slide.mean() < 0.06
        assert np.abs((points[..., 2] - slope * points[..., 0]).min(axis=1)).max() < 0.005
    assert people_at(blender, 20)[0][:3, 2] == pytest.approx([0, 0, 1], abs=1e-4)


@pytest.mark.parametrize("kind", ["instances", "rigs"])
def test_both_feet_meet_a_hillside_whichever_way_one_walks_or_stands(blender, baked, kind):
    slope = np.array([0.5, -0.4])
    tracks = walkers([1.3, 1.3, 1.3, 0, 0])
    ground = built(ground=[sheet(-7, -7, 7, 7, lambda x, y: slope[0] * x + slope[1] * y)]).ground
    baked(ground.drape(tracks), kind, size_spread=0, viewport="medium")
    for person, points in film(blender, range(10, 36)).items():
        above = points[..., 2] - points[..., :2] @ slope
        assert np.abs(above.min(axis=1)).max() < 0.01
        assert person > 2 or foot_slide(points, 1.3 / 24, slope).mean() < 0.08
    for matrix in people_at(blender, 20).values():
        assert matrix[:3, 2] == pytest.approx([0, 0, 1], abs=2e-3)
        assert matrix[2, :2] == pytest.approx(slope @ matrix[:2, :2], abs=0.03)


def test_feet_do_not_sink_in_a_hollow_and_empties_keep_to_the_path(blender, baked):
    ground = built(ground=[sheet(-6, -6, 6, 6, lambda x, y: 0.2 * np.abs(x), cuts=2)]).ground
    paths = [np.array([[0, -2, y], [3, 2, y]]) for y in range(-2, 3)]
    tracks = ground.drape(Tracks.from_paths(paths, radius=0.3))
    baked(tracks, viewport="medium")
    for points in film(blender, range(25, 50)).values():
        assert np.abs((points[..., 2] - 0.2 * np.abs(points[..., 0])).min(axis=1)).max() < 0.05
    baked(tracks, "empties")
    assert people_at(blender, 37)[0][:3, 3] == pytest.approx(tracks.at(1.5)[1][0], abs=1e-4)


@pytest.mark.parametrize("kind", ["instances", "rigs"])
def test_those_who_inch_along_keep_a_foot_planted(blender, baked, kind):
    speeds = [0.05, 0.1, 0.2]
    baked(walkers(speeds, seconds=6), kind, viewport="medium")
    for person, points in film(blender, range(10, 130, 3)).items():
        assert np.median(foot_slide(points, 3 * speeds[person] / 24)) < 0.15


def test_gaits_change_without_a_pop_and_rigs_match_instances(blender, baked):
    tracks = paced((1, 0), (1.5, 0.8), (1.5, 1.4), (1, 0), (1.5, 1.4), (1.5, 2.9), (1.5, 1.4))
    frames = np.arange(1, 228)
    shots = {}
    for kind in ("instances", "rigs"):
        baked(tracks, kind)
        shots[kind] = film(blender, frames)[0]
        shots[kind][..., 0] -= np.interp((frames - 1) / 24, tracks.time, tracks.position[:, 0])[:, None]
        jumps = np.linalg.norm(np.diff(shots[kind], axis=0), axis=2).max(axis=1)
        walking, running = jumps[128:154].max(), jumps[168:190].max()
        assert jumps.max() < 1.3 * max(walking, running)
    apart = np.linalg.norm(shots["instances"] - shots["rigs"], axis=2).max(axis=1)
    assert np.median(apart) < 0.01 and apart.max() < 0.13


@pytest.mark.parametrize("kind", ["instances", "rigs"])
def test_a_loop_ends_in_the_picture_it_began_with(blender, baked, kind):
    paths = [np.array([[-3, 0, 0], [-0.1, 4, 0], [3, 6, 3]]), np.array([[0, 9, 9], [10, 9, 9]])]
    whole = Tracks.from_paths(paths, radius=0.3).with_traits(look=np.array([0, 1]), walked=0)
    before = whole.between(-10, 0)
    baked(
        Tracks.join([whole.between(0, 10), replace(before, time=before.time + 10, ids=np.array([2]))]), kind
    )
    first, last = people_at(blender, 1, vertices), people_at(blender, 241, vertices)
    assert np.abs(first[0] - last[2]).max() < 0.003 and np.abs(first[1] - last[1]).max() < 0.003


def test_instances_share_their_meshes_and_the_viewport_can_be_lighter(blender, baked):
    def drawn(viewport):
        baked(walkers([1.3] * 400), viewport=viewport)
        meshes = people_at(
            blender, 9, lambda one: (one.object.data.as_pointer(), len(one.object.data.vertices))
        )
        return len(set(meshes.values())), meshes[0][1]

    full, medium, light, stand_in = (drawn(name) for name in ("full", "medium", "light", "stand-in"))
    assert 130 > full[0] == medium[0] > light[0] > stand_in[0] == 1
    assert full[1] > medium[1] > light[1] == stand_in[1]
    assert drawn("auto") == medium


def test_rigs_go_to_the_nearest_and_to_the_promoted(blender, baked):
    scene = blender.context.scene
    scene.camera = blender.data.objects.new("Camera", blender.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.location = (20, 0, 3)
    scene.frame_set(17)
    tracks = Tracks.from_paths([np.array([[0, 5 * x, 0], [2, 5 * x, 2]]) for x in range(5)], radius=0.3)
    result = baked(tracks.with_traits(rig=np.arange(5) == 0), "rigs", rigs=2, viewport="stand-in")
    rigs = [member for member in result.objects if member.type == "ARMATURE"]
    assert [rig["person"] for rig in rigs] == [0, 3, 4] and scene.frame_current == 17
    assert result.summary == "Baked 2 as instances and 3 as rigs"
    assert sorted(people_at(blender, 9)) == [0, 1, 2, 3, 4]
    assert (
        len(
            {
                (rig.data, rig.children[0].data, rig.animation_data.nla_tracks[0].strips[0].action)
                for rig in rigs
            }
        )
        == 1
    )


def test_empties_have_sparse_keys_and_carry_an_object_with_its_children(blender):
    from passerby.addon.bake import BakeOptions, bake
    from passerby.addon.blender import compat

    scene = blender.context.scene
    cart, wheel = (
        blender.data.objects.new(name, blender.data.meshes.new(name)) for name in ("Cart", "Wheel")
    )
    for member in (cart, wheel):
        scene.collection.objects.link(member)
    cart.location, wheel.parent, wheel.location = (50, 50, 0), cart, (0, -1, 0)
    options = BakeOptions(kind="empties", size_spread=0)
    (empty,) = bake(paced((8, 1)), new_collection(blender), scene, options, carried=cart).objects
    assert max(len(curve.keyframe_points) for curve in compat.fcurves(empty.animation_data.action)) == 3
    scene.frame_set(49)
    instances = blender.context.evaluated_depsgraph_get().object_instances
    found = {one.object.name: tuple(one.matrix_world.translation) for one in instances if one.is_instance}
    assert found == {"Cart": pytest.approx((2, 0, 0), abs=1e-4), "Wheel": pytest.approx((3, 0, 0), abs=1e-4)}
