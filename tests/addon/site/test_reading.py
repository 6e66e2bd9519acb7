"""Scenes as artists build them give the right site, or a message that names the object and the remedy."""

import math

import numpy as np
import pytest

from passerby.core.errors import InputError
from passerby.core.nav.build import build_site
from passerby.core.work import finish

bpy = pytest.importorskip("bpy", reason="Blender's bpy package is not installed")

from passerby.addon.scene.stage import Stage
from passerby.addon.setups import add_crowd
from passerby.addon.site.editing import add_entrance, add_obstacles
from passerby.addon.site.reading import read_plan
from passerby.addon.site.shapes import footprint, polyline


@pytest.fixture
def crowd(blender):
    """Its bounds reach 10 m from the origin."""
    return add_crowd()


def site_of(crowd):
    return finish(build_site(finish(read_plan(Stage.of(), crowd))))


def room(crowd, *points):
    return site_of(crowd).has_room(np.array(points, float), 0.2).tolist()


def made(operator, name="", **options):
    operator(**options)
    bpy.context.object.name = name or bpy.context.object.name
    return bpy.context.object


def cube(x=0, y=0, z=1, name=""):
    return made(bpy.ops.mesh.primitive_cube_add, name, location=(x, y, z))


def plane(size=20, name=""):
    return made(bpy.ops.mesh.primitive_plane_add, name, size=size)


def curve(points, closed=True, name="Curve"):
    data = bpy.data.curves.new(name, "CURVE")
    data.dimensions = "3D"
    spline = data.splines.new("POLY")
    spline.points.add(len(points) - 1)
    spline.points.foreach_set("co", [value for x, y in points for value in (x, y, 0, 1)])
    spline.use_cyclic_u = closed
    bpy.context.scene.collection.objects.link(obj := bpy.data.objects.new(name, data))
    return obj


def collected(*objects, name="Set"):
    """A collection outside the scene that alone holds these objects."""
    collection = bpy.data.collections.new(name)
    for obj in objects:
        for holder in obj.users_collection:
            holder.objects.unlink(obj)
        collection.objects.link(obj)
    return collection


def instance(collection, *location):
    obj = made(bpy.ops.object.empty_add, location=location)
    obj.instance_type, obj.instance_collection = "COLLECTION", collection
    return obj


def test_bounds_follow_moving_turning_and_scaling(crowd):
    crowd.location, crowd.rotation_euler.z, crowd.scale = (100, 50, 2), math.radians(90), (-2, 0.5, 1)
    site = site_of(crowd)
    assert [*site.floor.low, *site.floor.high] == pytest.approx([95, 30, 105, 70], abs=1e-3)
    assert (site.ground.highest, len(site.entrances)) == (2, 4)


def test_bounds_can_be_reshaped_in_edit_mode(crowd):
    import bmesh

    bpy.context.view_layer.objects.active = crowd
    bpy.ops.object.mode_set(mode="EDIT")
    next(iter(bmesh.from_edit_mesh(crowd.data).verts)).co.x = 0
    bmesh.update_edit_mesh(crowd.data)
    assert site_of(crowd).floor.area == pytest.approx(300)
    assert bpy.context.mode == "EDIT_MESH"


@pytest.mark.parametrize("scale", [(3, 2, 1), (-3, 2, 1), (3, -2, -1)])
def test_unapplied_scale_under_a_parent_does_not_break_the_ground(crowd, scale):
    ground, parent = plane(4), made(bpy.ops.object.empty_add, location=(0, 0, 5))
    ground.parent, ground.rotation_euler.y, parent.scale = parent, math.radians(30), scale
    crowd.passerby.site.ground = parent
    site = site_of(crowd)
    assert site.floor.area == pytest.approx(16 * 6 * math.cos(math.radians(30)), rel=0.01)
    rise = -math.tan(math.radians(30)) * scale[2] / scale[0]
    assert site.ground.height(np.array([[2.0, 1.0]])) == pytest.approx(5 + 2 * rise, abs=1e-3)


def test_a_concave_ngon_with_loose_and_flat_faces_keeps_its_shape(crowd):
    corners = [(0, 0), (12, 0), (12, 4), (4, 4), (4, 12), (0, 12), (6, 0), (30, 30)]
    ground = plane()
    ground.data.clear_geometry()
    ground.data.from_pydata(
        [(*corner, 0) for corner in corners], [(0, 7)], [(5, 4, 3, 2, 1, 0), (0, 6, 1), (0, 1, 3)]
    )
    crowd.passerby.site.ground = ground
    assert site_of(crowd).floor.area == pytest.approx(80, abs=0.1)


@pytest.mark.parametrize(("system", "unit"), [("METRIC", 0.01), ("IMPERIAL", 0.3048)])
def test_other_units_give_the_same_site_in_metres(blender, system, unit):
    blender.context.scene.unit_settings.system, blender.context.scene.unit_settings.scale_length = (
        system,
        unit,
    )
    crowd, box = add_crowd(), cube(5 / unit, 0, 1 / unit)
    box.scale = [1 / unit] * 3
    add_obstacles(crowd, [box])
    assert site_of(crowd).floor.area == pytest.approx(400, rel=1e-4)
    assert room(crowd, (3.7, 0), (3.9, 0)) == [True, False]


def test_a_closed_curve_with_a_hole_is_the_ground_and_may_be_walled(crowd):
    outer, inner = curve([(0, 0), (0, 9), (9, 9), (9, 0)]), curve([(3, 3), (5, 3), (5, 5), (3, 5)])
    with bpy.context.temp_override(active_object=outer, selected_editable_objects=[outer, inner]):
        bpy.ops.object.join()
    crowd.passerby.site.ground, outer.location.z = outer, 3
    site = site_of(crowd)
    assert (site.floor.area, site.ground.highest, len(site.entrances), len(site.walls)) == (77, 3, 4, 4)
    crowd.passerby.site.open = False
    assert len(site_of(crowd).walls) == 8


def test_the_ground_is_cut_to_the_bounds_only_when_asked(crowd):
    crowd.passerby.site.ground = plane(24)
    assert site_of(crowd).floor.area == pytest.approx(576, rel=0.01)
    crowd.passerby.site.cut = True
    assert site_of(crowd).floor.area == pytest.approx(400, rel=0.01)


@pytest.mark.parametrize("way", ["shown", "eye", "monitor", "excluded", "disabled collection", "outside"])
def test_obstacles_count_with_their_modifiers_however_they_are_hidden(crowd, way):
    box = cube(-4)
    box.modifiers.new("Row", "ARRAY").relative_offset_displace = (3, 0, 0)
    crowd.passerby.site.obstacles = collection = collected(box)
    if way != "outside":
        bpy.context.scene.collection.children.link(collection)
        box.hide_set(way == "eye")
        bpy.context.view_layer.layer_collection.children["Set"].exclude = way == "excluded"
    box.hide_viewport, collection.hide_viewport = way == "monitor", way == "disabled collection"
    box.location.y = 5
    assert room(crowd, (-4, 5), (2, 5), (-1, 5), (-4, 0)) == [False, False, True, True]
    assert (box.hide_viewport, len(bpy.data.scenes)) == (way == "monitor", 1)


def test_instances_of_instances_are_obstacles(crowd):
    pair = collected(*(instance(collected(cube()), x, 0, 0) for x in (0, 4)))
    add_obstacles(crowd, [instance(pair, 2, 6, 0)])
    assert room(crowd, (2, 6), (6, 6), (4, 6), (0, 0)) == [False, False, True, True]


def test_a_geometry_nodes_scatter_is_an_obstacle_and_its_emitter_the_ground(crowd):
    tree = bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    names = (
        "NodeGroupInput",
        "GeometryNodeMeshCube",
        "GeometryNodeInstanceOnPoints",
        "GeometryNodeJoinGeometry",
    )
    source, box, scatter, join, output = map(tree.nodes.new, (*names, "NodeGroupOutput"))
    for start, end in ((source, scatter), (source, join), (scatter, join), (join, output)):
        tree.links.new(start.outputs[0], end.inputs[0])
    tree.links.new(box.outputs[0], scatter.inputs["Instance"])
    meadow = made(bpy.ops.mesh.primitive_grid_add, x_subdivisions=4, y_subdivisions=4, size=16)
    meadow.modifiers.new("Scatter", "NODES").node_group = tree
    add_obstacles(crowd, [meadow])
    assert room(crowd, (0, 0), (4, -4), (2, 2)) == [False, False, True]
    crowd.passerby.site.ground = meadow
    assert room(crowd, (0, 0), (4, -4), (2, 2), (9, 2)) == [False, False, True, False]
    crowd.passerby.site.scatter = False
    assert room(crowd, (0, 0), (4, -4), (9, 2)) == [True, True, False]


@pytest.mark.parametrize("way", ["linked", "instanced", "overridden"])
def test_a_collection_from_another_file_is_an_obstacle(blender, tmp_path, way):
    library = str(tmp_path / "props.blend")
    bpy.data.libraries.write(library, {collected(cube(3))})
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(library, link=True) as (_, wanted):
        wanted.collections = ["Set"]
    crowd, (linked,) = add_crowd(), wanted.collections
    if way == "overridden":
        linked = linked.override_hierarchy_create(
            bpy.context.scene, bpy.context.view_layer, do_fully_editable=True
        )
        linked.objects[0].location.y = 5
    crowd.passerby.site.obstacles = collected(instance(linked, 0, 5, 0)) if way == "instanced" else linked
    assert room(crowd, (3, 5), (3, 0)) == [way == "linked", way != "linked"]


def test_curves_text_and_empties_are_obstacles(crowd):
    clockwise, fence = curve([(2, 2), (2, 5), (5, 5), (5, 2)]), curve([(-8, 8), (0, 8)], closed=False)
    pond = made(bpy.ops.curve.primitive_bezier_circle_add, radius=2, location=(-5, 0, 0))
    ball = made(bpy.ops.object.empty_add, type="SPHERE", location=(5, -5, 0))
    pipe = curve([(-8, -8), (-4, -8)], closed=False)
    pipe.data.bevel_depth = 0.6
    letter = made(bpy.ops.object.text_add, location=(0, -6, 0), radius=4)
    letter.data.body, letter.data.extrude, letter.data.align_x = "I", 1, "CENTER"
    marker, lamp = made(bpy.ops.object.empty_add), made(bpy.ops.object.light_add)
    crowd.passerby.site.obstacles = collected(clockwise, fence, pond, ball, pipe, letter, marker, lamp)
    bpy.context.scene.collection.children.link(crowd.passerby.site.obstacles)
    assert not any(room(crowd, (3, 3), (-4, 8.1), (-5, 1.9), (5, -4), (-6, -8), (0, -5)))
    assert all(room(crowd, (0, 0), (-4, 8.3), (-5, 2.3), (7, 7)))
    assert (site_of(crowd).walls.thickness > 0).sum() == 2


def test_one_collection_may_hold_the_ground_the_obstacles_and_the_entrances(crowd):
    ground, box, door = plane(), cube(4), cube(-10)
    crowd.passerby.site.obstacles, crowd.passerby.site.ground = collected(ground, box, door, crowd), ground
    bpy.context.scene.collection.children.link(crowd.passerby.site.obstacles)
    add_entrance(crowd, door)
    assert room(crowd, (4, 0), (-9.5, 0)) == [False, True]
    assert site_of(crowd).notes == ()


def test_entrances_are_objects_with_a_weight_and_a_direction(crowd):
    add_entrance(crowd).direction = "in"
    add_obstacles(crowd, [cube(5)])
    leaf = made(
        bpy.ops.mesh.primitive_plane_add, "玄関", size=1.6, location=(4, 0, 1), rotation=(0, math.pi / 2, 0)
    )
    add_entrance(crowd, leaf).weight = 3
    site = site_of(crowd)
    found = [(door.name, door.direction, door.weight, door.on_edge) for door in site.entrances]
    assert found == [("Entrance", "in", 1, True), ("玄関", "both", 3, False)]
    assert site.has_room(site.entrances[1].gates.mean(axis=1), 0.35).all()


def test_a_site_at_map_coordinates_keeps_its_millimetres(crowd):
    ground = curve([(0.001, 0), (9.002, 0), (9.002, 7.003), (0.001, 7.003)])
    crowd.passerby.site.ground, ground.location = ground, (395_000, 5_268_000, 0)
    assert site_of(crowd).floor.high - (395_000, 5_268_000) == pytest.approx([9.002, 7.003], abs=1e-4)


def deleted(obj):
    with bpy.context.temp_override(selected_objects=[obj]):
        bpy.ops.object.delete()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: made(bpy.ops.object.empty_add, "Платц"), "has no faces.*Pick a mesh"),
        (lambda: made(bpy.ops.object.camera_add, "Платц"), "has no faces.*Pick a mesh"),
        (lambda: made(bpy.ops.object.armature_add, "Платц"), "has no faces.*Pick a mesh"),
        (
            lambda: curve([(0, 0), (5, 0), (5, 5)], closed=False, name="Платц"),
            "encloses no area.*Toggle Cyclic",
        ),
        (lambda: made(bpy.ops.mesh.primitive_plane_add, "Платц", rotation=(math.pi / 2, 0, 0)), ".*Z is up"),
    ],
)
def test_the_wrong_kind_of_ground_is_named_with_a_remedy(crowd, make, words):
    crowd.passerby.site.ground = make()
    with pytest.raises(InputError, match=f'"Платц".? ?{words}'):
        site_of(crowd)


def test_renamed_ground_is_followed_and_deleted_ground_is_named(crowd):
    crowd.passerby.site.ground = ground = plane(6)
    ground.name = "Plaza"
    assert site_of(crowd).floor.area == pytest.approx(36, rel=0.01)
    deleted(ground)
    with pytest.raises(InputError, match='ground "Plaza" was deleted'):
        site_of(crowd)


def test_a_vertex_that_is_not_a_number_is_refused_by_name(crowd):
    box = cube(name="Kiosk")
    box.data.vertices[0].co.x = math.nan
    add_obstacles(crowd, [box])
    with pytest.raises(InputError, match=r'"Kiosk".*nan'):
        site_of(crowd)


def test_shapes_for_other_features(blender):
    stage, box, line = Stage.of(), cube(3, 4), curve([(0, 0), (5, 0), (5, 5)], closed=False)
    line.data.bevel_depth, line.location.z = 0.2, 1
    assert footprint(stage, box).tolist() == [[2, 3], [4, 3], [4, 5], [2, 5]]
    assert polyline(stage, line).tolist() == [[0, 0, 1], [5, 0, 1], [5, 5, 1]]
