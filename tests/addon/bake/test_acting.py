"""Actions, heads, props and colors, read from Blender's evaluated scene."""

import numpy as np
import pytest
from bake_support import film, new_collection, people_at, scripted, sitter, together, vertices, walkers

from passerby.addon.bake import BakeOptions, bake
from passerby.core.anim.actions.registry import action_number
from passerby.core.anim.motion.gaze import GazeTarget
from passerby.core.anim.people.props import prop_number
from passerby.core.errors import InputError


def baked(blender, tracks, kind="instances", extras=None, **options):
    collection = blender.data.collections.get("Crowd") or new_collection(blender)
    options = BakeOptions(kind=kind, size_spread=0, **{"phones": 0} | options)
    return bake(tracks.with_traits(character=2), collection, blender.context.scene, options, **extras or {})


def test_rigs_and_instances_sit_clap_wave_and_look_alike_in_any_order(blender):
    frames = np.random.default_rng(0).permutation([*range(41, 430, 7), 372, 121])
    sight, shots = GazeTarget(np.zeros(1), np.array([[5.0, 3, 4]])), []
    for kind in ("instances", "rigs"):
        baked(blender, sitter(), kind, {"sight": sight})
        shots.append(film(blender, frames)[0])
    apart = np.linalg.norm(shots[0] - shots[1], axis=2).max(axis=1)
    assert np.median(apart) < 0.003 and apart.max() < 0.04
    seated = shots[0][frames == 121][0]
    over_seat = seated[(np.hypot(*seated[:, :2].T) < 0.18) & (seated[:, 2] > 0.2), 2]
    assert over_seat.min() == pytest.approx(0.45, abs=0.04) and abs(seated[:, 2].min()) < 0.01
    assert shots[0][..., 2].max() > 2


def test_empties_say_what_their_person_does(blender):
    (empty,) = baked(blender, sitter(), "empties").objects
    found = [people_at(blender, frame, lambda one: dict(one.object.items()))[0] for frame in (10, 190)]
    assert [(each["action"], each["seat_height"]) for each in found] == [
        (0, 0),
        (action_number("clap"), pytest.approx(0.45)),
    ]
    assert empty.location[:] == (0, 0, 0)


def test_a_head_turns_and_the_body_does_not(blender):
    rows, shots = [[0, 0, 0], [4, 0, 0]], []
    for gaze in (-1, 0.8):
        baked(blender, scripted(rows, facing=[0, 0], gaze=[gaze] * 2))
        shots.append(people_at(blender, 30, vertices)[0])
    head = shots[0][:, 2] > 1.65
    before, after = ((shot[head, :2] - shot[head, :2].mean(axis=0)) @ [1, 1j] for shot in shots)
    assert np.angle((after * before.conj()).sum()) == pytest.approx(0.8, abs=0.05)
    assert np.abs(shots[0] - shots[1])[shots[0][:, 2] < 1.4].max() < 1e-5


@pytest.mark.parametrize("kind", ["instances", "rigs"])
def test_an_umbrella_is_held_up_and_a_phone_is_there_only_while_in_use(blender, kind):
    rows = [[0, 0, 0], [2, 2.6, 0], [5, 6.5, 0]]
    people = together([scripted(rows), scripted(rows), scripted(rows, action=[0, action_number("phone"), 0])])
    baked(blender, people.with_traits(prop=np.array([0, prop_number("umbrella"), 0])), kind)
    plain, sheltered, phoning = (points for _, points in sorted(film(blender, (20, 90)).items()))
    assert sheltered[:, len(plain[0]) :, 2].max(axis=1).min() > plain[..., 2].max() + 0.1
    phone = phoning[:, len(plain[0]) :]
    assert np.ptp(phone[0], axis=0).max() < 0.001 < 0.1 < np.ptp(phone[1], axis=0).max()
    assert 1.5 < phone[1, :, 2].mean() < 1.7


def test_the_artists_object_is_carried_and_watched(blender):
    from passerby.addon import api, baking
    from passerby.addon.scene.stage import Stage
    from passerby.core.work import finish

    blender.ops.mesh.primitive_cube_add(size=0.2, location=(9, 9, 1))
    lantern, crowd = blender.context.object, api.add_crowd()
    lantern.data.materials.append(blender.data.materials.new("Paper"))
    settings = crowd.passerby.bake
    settings.prop_object, settings.own_prop, settings.look_at = lantern, "bag", lantern
    arguments = finish(baking.bake_arguments(Stage.of(blender.context.scene), crowd))
    assert arguments["sight"].position.tolist() == [[9, 9, 1]]
    baked(blender, walkers([1.3]).with_traits(prop=prop_number("bag")), extras={"props": arguments["props"]})
    points, last = people_at(blender, 1, lambda one: (vertices(one), one.object.data.materials[-1].name))[0]
    assert last == "Paper" and np.linalg.norm(points[-1] - points[-8]) == pytest.approx(0.35, abs=0.01)
    assert points[-8:].mean(axis=0) == pytest.approx([0, -0.25, 0.75], abs=0.15)
    settings.prop_object = crowd.copy()
    blender.context.scene.collection.objects.link(settings.prop_object)
    with pytest.raises(InputError, match="has no faces"):
        finish(baking.bake_arguments(Stage.of(blender.context.scene), crowd))


def solid_top(one):
    slots = [slot.material for slot in one.object.material_slots]
    return next(each.diffuse_color[:3] for each in slots if each.get("passerby_color") == "top_color")


def test_solid_view_shows_each_persons_colors_and_a_large_crowds_sections(blender):
    rigs = baked(blender, walkers([1.3] * 8), "rigs").objects
    worn = {body["person"]: np.array(body["top_color"][:3]) for body in rigs if body.type == "MESH"}
    shown = people_at(blender, 5, solid_top)
    assert len(set(shown.values())) > 5
    assert max(np.abs(np.sqrt(shown[person]) - np.sqrt(worn[person])).max() for person in worn) < 0.12
    baked(blender, walkers([1.3] * 8))
    assert people_at(blender, 5, solid_top) == shown
    fans, colours = walkers([0] * 200).with_traits(section=np.arange(200) % 2), [(1, 0, 0), (0, 1, 0)]
    baked(blender, fans, extras={"section_colors": colours}, viewport="light")
    assert [people_at(blender, 5, solid_top)[person] for person in (0, 1)] == colours
    baked(blender, walkers([1.3] * 8), solid_colors=False)
    assert len(set(people_at(blender, 5, solid_top).values())) == 1
