"""Blender's own keys, on a person, on the people and on a whole crowd."""

import bpy
import numpy as np
from driver import api


def generated(user, engine, people):
    bpy.context.scene.frame_end = 48
    with user.context():
        bpy.ops.passerby.add_crowd(engine=engine)
    getattr(user.crowd.passerby, engine).people = people
    user.crowd.passerby.bake.viewport = "stand-in"
    user.look_down()
    yield from user.click_button("passerby.generate(")
    yield from user.until_idle()
    yield from user.move_to_viewport()
    return api.tracks(user.crowd)


def paths(tracks):
    return {person: tracks.path(index).tobytes() for index, person in enumerate(tracks.ids.tolist())}


def select_only(user, obj):
    for other in bpy.context.view_layer.objects:
        other.select_set(other == obj)
    bpy.context.view_layer.objects.active = obj
    yield from user.keep()


def scenario_g_and_delete_act_on_the_picked_person(user):
    before = yield from generated(user, "ambient", 12)
    with user.context():
        bpy.ops.wm.tool_set_by_id(name="passerby.pick_tool")
    people, feet, _ = before.at(0.0)
    middle = np.abs(feet).sum(axis=1).argmin()
    person, place = int(before.ids[people[middle]]), feet[middle]
    yield from user.click(*user.pixel_of(place))
    yield from user.press("G")
    yield from user.move(*user.pixel_of(place + np.array([2, 1, 0])))
    yield from user.screenshot("dragging")
    yield from user.press("LEFTMOUSE")
    yield from user.until_idle()
    after = api.tracks(user.crowd)
    assert np.allclose(after.select(after.ids == person).at(0.0)[1][0] - place, (2, 1, 0), atol=0.2)
    assert len(paths(before).items() - paths(after).items()) <= 3 and not any(user.crowd.location)

    yield from user.press("DEL")
    yield from user.until_idle()
    assert paths(api.tracks(user.crowd)) == {key: path for key, path in paths(after).items() if key != person}
    assert user.crowd.passerby.result.summary.startswith(f"{len(after) - 1} people")
    yield from user.press("DEL")  # once too often
    assert len(api.crowds()) == 1
    for _ in range(2):
        yield from user.press("Z", ctrl=True)
    assert paths(api.tracks(user.crowd)) == paths(before)

    # A copy of the people is the artist's.
    yield from select_only(user, user.crowd.passerby.result.collection.objects[0])
    yield from user.press("D", shift=True)
    yield from user.type("x9")
    yield from user.press("RET")
    copy = bpy.context.view_layer.objects.active.name
    yield from user.click_button("passerby.generate(")
    yield from user.until_idle()
    assert bpy.context.scene.objects[copy].location.x == 9
    assert len(user.crowd.passerby.result.collection.objects) == 1


def scenario_a_crowd_moves_copies_hides_and_deletes_as_one(user):
    def goal_of(crowd):
        return np.array(crowd.passerby.flow.goals[0].object.matrix_world.translation)

    before = yield from generated(user, "flow", 8)
    names, goal = sorted(bpy.context.scene.objects.keys()), goal_of(user.crowd)
    yield from user.press("G")
    yield from user.type("y3")
    yield from user.press("RET")
    yield from user.until_followed()
    assert np.allclose(goal_of(user.crowd) - goal, (0, 3, 0))
    assert np.allclose(api.tracks(user.crowd).position - before.position, (0, 3, 0))
    yield from user.press("Z", ctrl=True)
    yield from user.until(lambda: not any(user.crowd.location), 5)
    assert paths(api.tracks(user.crowd)) == paths(before) and not api.is_outdated(user.crowd)

    yield from user.press("D", shift=True)
    yield from user.type("x22")
    yield from user.press("RET")
    yield from user.until(lambda: api.tracks(api.crowds()[1]) is not None, 5)
    yield from user.until_followed()
    assert np.allclose(goal_of(api.crowds()[1]) - goal, (22, 0, 0))
    assert np.allclose(api.tracks(api.crowds()[1]).position - before.position, (22, 0, 0))
    assert paths(api.tracks(user.crowd)) == paths(before)
    user.look_down(70)
    yield from user.screenshot("copied")

    both = sorted(bpy.context.scene.objects.keys())
    yield from select_only(user, api.crowds()[1])
    yield from user.press("H")
    yield from user.settle()
    assert sorted(obj.name for obj in bpy.context.scene.objects if obj.visible_get()) == names
    yield from user.press("H", alt=True)
    yield from user.settle()
    assert all(obj.visible_get() for obj in bpy.context.scene.objects)

    yield from select_only(user, api.crowds()[1])
    yield from user.press("X")
    yield from user.settle()
    yield from user.press("RET")
    yield from user.settle()
    assert sorted(bpy.context.scene.objects.keys()) == names
    yield from user.press("Z", ctrl=True)
    assert sorted(bpy.context.scene.objects.keys()) == both and not any(map(api.is_outdated, api.crowds()))
