"""What outdates a crowd, and what does not."""

import pytest

bpy = pytest.importorskip("bpy")

from passerby.addon import api
from passerby.addon.scene.stage import Stage
from passerby.addon.staleness import why_outdated


@pytest.fixture
def names(blender):
    scene = bpy.context.scene
    scene.frame_end = 24
    crowd = api.add_crowd()
    crowd.passerby.ambient.people, crowd.passerby.bake.kind = 4, "empties"
    crowd.passerby.site.obstacles = obstacles = bpy.data.collections.new("Obstacles")
    scene.collection.children.link(obstacles)
    bpy.ops.object.empty_add()
    parent = bpy.context.object
    for frame in (1, 24):
        parent.location.x = frame / 24
        parent.keyframe_insert("location", frame=frame)
    bpy.ops.mesh.primitive_cube_add()
    box = bpy.context.object
    box.parent, row = parent, box.modifiers.new("Row", "ARRAY")
    obstacles.objects.link(box)
    scene.frame_set(1)
    api.generate(crowd)
    return {"bpy": bpy, "scene": scene, "crowd": crowd, "box": box, "parent": parent, "row": row}


@pytest.mark.parametrize(
    ("change", "notice"),
    [
        ("crowd.passerby.ambient.radius = 0.2", "Generate"),
        ("crowd.passerby.ambient.speed[1] = 2", "Generate"),
        ("crowd.passerby.site.headroom = 3", "Generate"),
        ("crowd.scale.y = 2", "Generate"),
        ("scene.frame_end = 30", "Generate"),
        ("scene.render.fps = 30", "Generate"),
        ("box.rotation_euler.z = 1", "Generate"),
        ("box.data.vertices[0].co.x = -3", "Generate"),
        ("row.count = 3", "Generate"),
        ("parent.scale.x = 2", "Generate"),
        ("parent.keyframe_insert('location', frame=9)", "Generate"),
        ("bpy.data.objects.remove(box)", "Generate"),
        ("crowd.passerby.bake.look = 'white'", "Bake"),
        ("scene.frame_set(20)", ""),
        ("box.name = crowd.name = row.name = 'Other'", ""),
        ("box.select_set(False); box.color = 1, 0, 0, 1; row.show_expanded = False", ""),
        ("crowd.passerby.flow.people = 7", ""),
        ("crowd.passerby.ambient.people = 9; crowd.passerby.ambient.people = 4", ""),
        ("bpy.ops.mesh.primitive_cube_add()", ""),
    ],
)
def test_a_change(names, change, notice):
    exec(change, names)
    found = why_outdated(Stage.of(), names["crowd"])
    assert notice in found if notice else not found


def test_only_an_earlier_crowd_nearby_outdates_another(blender):
    bpy.context.scene.frame_end = 24
    first, near, far = crowds = [api.add_crowd() for _ in range(3)]
    far.location.x = 100
    for crowd in crowds:
        crowd.passerby.ambient.people, crowd.passerby.bake.kind = 10, "empties"
    api.generate_all()
    assert [api.is_outdated(crowd) for crowd in crowds] == [False, False, False]
    first.passerby.ambient.seed = 1
    api.generate(first)
    assert [api.is_outdated(crowd) for crowd in crowds] == [False, True, False]
    api.generate(near)
    assert [api.is_outdated(crowd) for crowd in crowds] == [False, False, False]
