"""What belongs to a crowd, and what is the artist's."""

import numpy as np
import pytest

bpy = pytest.importorskip("bpy")
from directing_support import baked_people, block, small_crowd

from passerby.addon import api
from passerby.addon.site.settings import PASSERBY_PG_site


def duplicate(*objects):
    bpy.ops.object.select_all(action="DESELECT")
    for obj in objects:
        obj.select_set(True)
    bpy.ops.object.duplicate()
    return bpy.context.selected_objects


@pytest.mark.parametrize("kind", ["instances", "empties"])
def test_a_copy_of_the_people_outlasts_generate_and_clear(blender, kind):
    def places():
        found = bpy.context.evaluated_depsgraph_get().object_instances
        mine = (it for it in found if (it.parent if it.is_instance else it.object).original == copy)
        return [tuple(it.matrix_world.translation) for it in mine]

    crowd = small_crowd(bpy, 3, 12, kind=kind)
    api.generate(crowd)
    (copy,) = duplicate(crowd.passerby.result.collection.objects[0])
    copy.name = "Another"
    before = places()
    crowd.passerby.ambient.seed += 1
    api.generate(crowd)
    assert len(baked_people(bpy, crowd)) == len(api.tracks(crowd).at(0.0)[0])
    api.clear(crowd)
    assert copy.name in bpy.context.scene.objects and places() == before != []


def test_pickers_offer_only_the_artists_objects(blender):
    crowd = small_crowd(bpy, 3, 12, "flow", "instances")
    api.generate(crowd)
    floor, site = block(bpy, "Floor", (9, 9, 0.1)), crowd.passerby.site
    mine = bpy.data.collections.new("Mine")

    def offered(field, blocks):
        suits = PASSERBY_PG_site.__annotations__[field].keywords["poll"]
        return [block for block in blocks if suits(site, block)]

    assert len(bpy.data.objects) > 5 and offered("ground", bpy.data.objects) == [floor]
    assert set(offered("obstacles", bpy.data.collections)) == {mine, *crowd.users_collection}


def test_deleting_takes_markers_and_people_but_not_the_artists_objects(blender):
    crowd = small_crowd(bpy, 3, 12, "flow")
    api.add_goal(crowd, block(bpy, "Door", (1, 1, 2), (8, 8, 0)))
    api.add_stream(crowd)
    api.generate(crowd)
    crowd.passerby.flow.goals[0].object.select_set(True)
    bpy.ops.passerby.delete()
    assert [row.object.name for row in crowd.passerby.flow.goals] == ["Door"]
    crowd.select_set(True)
    bpy.ops.passerby.delete()
    assert bpy.data.objects.keys() == ["Door"] and not bpy.data.collections and not bpy.data.curves


def test_markers_that_outlive_their_crowd_stay_where_they_are(blender):
    crowd = api.add_crowd("flow")
    crowd.location, crowd.rotation_euler.z = (5, 2, 0), 1.0
    bpy.context.view_layer.update()
    before = {obj: np.array(obj.matrix_world) for obj in crowd.children}
    api.remove_crowd(crowd)
    bpy.context.view_layer.update()
    assert before and all(np.allclose(obj.matrix_world, matrix, atol=1e-5) for obj, matrix in before.items())
