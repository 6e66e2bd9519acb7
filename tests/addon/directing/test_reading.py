import math

import numpy as np
import pytest
import shapely
from directing_support import CAR, actor, baked_gaps, block, gaps_to, keyed, linked, small_crowd, square

from passerby.addon import api
from passerby.addon.directing import api as directing
from passerby.addon.scene.stage import Stage
from passerby.addon.setups import read_setup, write_setup
from passerby.core.editing.view import CameraView
from passerby.core.errors import InputError
from passerby.core.nav.site import LevelGround
from passerby.core.work import finish


def setup_of(crowd):
    return finish(read_setup(Stage.of(), [crowd]))


def test_an_actor_and_a_car_touch_nobody_in_the_baked_scene(blender):
    crowd = small_crowd(blender, people=45, frames=96, kind="instances")
    rig, body = actor(blender, (-3, -6), (1, -3), 96)
    car, wheel = linked(blender, "Car", None), block(blender, "Trailer", (2, 1.5, 1), (-3.5, 0, 0))
    shell = block(blender, "Shell", (4.4, 1.8, 1.4))
    shell.parent = wheel.parent = car
    keyed(car, "location", {1: (-9, 2, 0), 48: (0, 5, 0), 96: (9, 2, 0)})
    keyed(car, "rotation_euler", {1: (0, 0, 0.5), 96: (0, 0, -0.5)})
    frames = np.arange(1, 96, 1.7)
    api.generate(crowd)
    assert baked_gaps(blender, crowd, [shell], frames[::4]).min() < 0
    directing.add(crowd, "heroes", rig, space=0.2)
    directing.add(crowd, "heroes", car, space=0.0)
    blender.context.scene.frame_set(40)
    where = car.matrix_world.copy(), car.location.copy()
    api.generate(crowd)
    assert (blender.context.scene.frame_current, car.matrix_world, car.location) == (40, *where)
    assert len(blender.data.scenes) == 1
    gaps = baked_gaps(blender, crowd, [body, shell, wheel], frames)
    assert (gaps >= (0.2, 0, 0)).all()
    assert gaps[1] < 0.6


def test_a_hero_keeps_its_size_when_hidden_scaled_or_instanced(blender):
    blender.context.scene.unit_settings.scale_length = 0.5
    crowd, bus = small_crowd(blender, frames=5), block(blender, "Bus", (4, 1, 1))
    kit = blender.data.collections.new("Kit")
    blender.context.scene.collection.objects.unlink(bus)
    kit.objects.link(bus)
    copy = linked(blender, "Copy", None, (6, 2, 0))
    copy.instance_type, copy.instance_collection = "COLLECTION", kit
    copy.scale, copy.rotation_euler.z, copy.hide_viewport = (3, 3, 3), math.pi / 2, True
    directing.add(crowd, "heroes", copy)
    (hero,) = setup_of(crowd).heroes
    assert np.allclose(np.ptp(hero.footprint, axis=0), (6, 1.5), atol=0.07)
    assert np.allclose(hero.path[:, 1:], (3, 1), atol=1e-3)
    assert hero.heading == (90, 90)
    assert copy.hide_viewport


def test_a_spinning_hero_makes_all_its_turns(blender):
    crowd, door = small_crowd(blender, frames=48), block(blender, "Door", (4, 0.2, 2))
    door.driver_add("rotation_euler", 2).driver.expression = "(frame - 1) * pi / 12"
    directing.add(crowd, "heroes", door)
    (hero,) = setup_of(crowd).heroes
    assert np.ptp(np.unwrap(hero.heading, period=360)) == pytest.approx(720, abs=0.1)


def test_a_falling_rigid_body_is_a_hero_too(blender):
    crowd, crate = small_crowd(blender, frames=24), block(blender, "Crate", (1, 1, 1), (0, 0, 10))
    blender.context.view_layer.objects.active = crate
    blender.ops.rigidbody.object_add()
    directing.add(crowd, "heroes", crate)
    assert setup_of(crowd).heroes[0].underside[-1] == pytest.approx(10 - 9.81 / 2, abs=0.3)
    assert blender.context.scene.frame_current == 1


def test_a_zones_keyframes_stay_with_it_when_another_is_removed(blender):
    crowd = small_crowd(blender)
    for frames in ({1: True, 13: False}, {1: False, 25: True, 73: False}):
        keyed(directing.add(crowd, "zones"), "enabled", frames)
    assert [zone.during for zone in setup_of(crowd).zones] == [((0, 0.5),), ((1, 3),)]
    crowd.passerby.directing.active_zones = 0
    blender.ops.passerby.remove_direction(kind="zones")
    directing.add(crowd, "zones")
    assert [zone.during for zone in setup_of(crowd).zones] == [((1, 3),), None]
    api.generate(crowd)
    _, gaps = gaps_to(api.tracks(crowd), shapely.box(-2, -2, 2, 2))
    assert gaps.min() >= 0


@pytest.mark.parametrize("kind", ["PERSP", "ORTHO"])
def test_the_view_is_blenders_own_through_a_move_and_a_cut(blender, kind):
    from bpy_extras.object_utils import world_to_camera_view
    from mathutils import Vector

    scene, crowd = blender.context.scene, small_crowd(blender, frames=24)
    scene.render.resolution_x, scene.render.resolution_y = 600, 1000
    aim = linked(blender, "Aim", None)
    first, second = (linked(blender, name, blender.data.cameras.new(name), (3, -20, 9)) for name in "AB")
    first.constraints.new("TRACK_TO").target = aim
    first.data.type, first.data.ortho_scale, first.data.shift_x, first.data.shift_y = kind, 14, 0.2, -0.1
    keyed(aim, "location", {1: (-2, 0, 0), 12: (2, 0, 0)})
    keyed(first.data, "lens", {1: 60, 12: 50})
    second.rotation_euler, second.data.clip_end = (1.1, 0.4, 0.2), 24
    for frame, camera in ((1, first), (16, second)):
        scene.timeline_markers.new(camera.name, frame=frame).camera = camera
    group = crowd.passerby.directing
    group.camera_mode, group.margin, group.height = True, 0.0, 0.1
    view = CameraView(setup_of(crowd).camera, LevelGround(0.0), 1.0)
    places = np.random.default_rng(0).uniform(-12, 12, (600, 2))
    for frame in (1, 7, 14, 20):
        scene.frame_set(frame)
        x, y, depth = np.transpose(
            [world_to_camera_view(scene, scene.camera, Vector((*p, 0))) for p in places]
        )
        truth = (
            (abs(x - 0.5) < 0.5) & (abs(y - 0.5) < 0.5) & (depth > 0) & (depth < scene.camera.data.clip_end)
        )
        seen = view.seen(np.full(len(places), (frame - 1) / 24), places, margin=-0.4)
        assert truth.sum() > 30
        assert seen[truth].all()
        assert seen.sum() < 1.15 * truth.sum()


def test_camera_mode_says_what_it_lacks(blender):
    crowd = small_crowd(blender, frames=5)
    crowd.passerby.directing.camera_mode = True
    with pytest.raises(InputError, match="needs a camera"):
        api.generate(crowd)
    blender.context.scene.camera = linked(blender, "Dome", blender.data.cameras.new("Dome"))
    blender.context.scene.camera.data.type = "PANO"
    with pytest.raises(InputError, match='"Dome" is no perspective'):
        api.generate(crowd)


def test_weight_paint_fills_large_faces_and_outdates_the_crowd(blender):
    crowd, ground = small_crowd(blender, people=3, frames=10), block(blender, "Ground", (16, 16, 0))
    paint = ground.vertex_groups.new(name="Shops")
    directing.add(crowd, "attractors", ground, vertex_group="Shops")
    with pytest.raises(InputError, match='nothing is painted in "Shops"'):
        setup_of(crowd)
    paint.add([4, 5, 6, 7], 1.0, "REPLACE")
    dabs = setup_of(crowd).crowds[0].attractors[0].paint
    assert len(dabs) > 400
    assert np.allclose(dabs[:, 2], (dabs[:, 0] + 8) / 16, atol=0.002)
    api.generate(crowd)
    assert not api.is_outdated(crowd)
    paint.add([0], 0.5, "REPLACE")
    assert api.is_outdated(crowd)


def test_an_attractor_stays_an_obstacle_and_a_heros_parts_do_not(blender):
    crowd, fountain, car = (
        small_crowd(blender, frames=2),
        block(blender, "Fountain", (2, 2, 1)),
        linked(blender, "Car", None),
    )
    shell, gate = block(blender, "Shell", (4, 2, 1)), block(blender, "Gate", (4, 2, 1))
    shell.parent = car
    api.add_obstacles(crowd, [fountain, shell, gate])
    for kind, obj in (("attractors", fountain), ("heroes", car), ("zones", gate)):
        directing.add(crowd, kind, obj)
    assert [obstacle.mesh.name for obstacle in setup_of(crowd).site.obstacles] == ["Fountain"]


def test_a_hero_outdates_the_crowd_by_its_keys_and_not_by_the_frame(blender):
    crowd, car = small_crowd(blender, people=3, frames=10), block(blender, "Car", (4, 2, 1))
    keyed(car, "location", {1: (-9, 0, 0), 10: (9, 0, 0)})
    keyed(directing.add(crowd, "heroes", car), "enabled", {1: True, 6: False})
    keyed(crowd.passerby.ambient, "people", {1: 3, 10: 4})
    api.generate(crowd)
    blender.context.scene.frame_set(8)
    blender.ops.passerby.pick_many(who="ALL")
    blender.ops.passerby.lock_people()
    assert not api.is_outdated(crowd)
    keyed(car, "location", {10: (9, 1, 0)})
    assert api.is_outdated(crowd)


def test_every_direction_of_a_scene_file_comes_back_from_blender(blender):
    patch = [[2, 2], [8, 2], [8, 8], [2, 8]]
    marks = {
        "standing": [{"name": "Cafe", "polygon": patch, "people": 7, "talking": 0.5}],
        "queues": [{"name": "Tickets", "curve": [[20, 5], [25, 5], [27, 8]], "people": 5}],
        "attractors": [
            {"name": "Lawn", "polygon": patch, "strength": -0.5},
            {"name": "Shops", "paint": [[10, 20, 0.5], [11, 20, 1]], "reach": 3},
        ],
        "passages": [{"from": "entrances[0]", "to": "Gate", "weight": 4}],
        "headcount": [[0, 10], [4, 10], [12, 50]],
    }
    doors = [
        [[-1, 5], [1, 5], [1, 9], [-1, 9]],
        {"name": "Gate", "polygon": [[29, 5], [31, 5], [31, 9], [29, 9]]},
    ]
    keys = [
        {"time": time, "position": [15, -9, 5], "target": [x, 15, 0], "lens": 85}
        for time, x in ((0, 5), (12, 25))
    ]
    scene = square(
        site={"entrances": doors},
        crowd=marks,
        heroes=[
            {"name": "Taxi", "path": [[0, 0, 0], [12, 30, 30]], "footprint": CAR, "during": [[1, 8]]},
            {"name": "Dog", "path": [[0, 5, 20]], "radius": 0.25, "space": 1},
        ],
        zones=[{"name": "Road", "polygon": patch, "during": [[0, 2], [5, 12]]}],
        camera={"keys": keys, "margin": 1, "aspect": 2.4},
    )
    back = setup_of(*write_setup(Stage.of(), scene))
    wrote, read = scene.crowds[0].to_json(), back.crowds[0].to_json()
    for name in ("standing", "queues", "attractors"):
        assert read[name] == wrote[name]
    assert read["passages"] == [{"from": back.site.entrances[0].name, "to": "Gate", "weight": 4}]
    assert np.allclose(np.interp([0, 4, 8, 12], *back.crowds[0].headcount.T), [10, 10, 30, 50], atol=1)
    assert back.zones[0].to_json() == scene.zones[0].to_json()
    taxi, dog = back.heroes
    assert (taxi.during, taxi.heading, taxi.underside) == (((1, 8),), (45, 45), None)
    assert np.allclose(taxi.path, scene.heroes[0].path, atol=1e-3)
    assert shapely.Polygon(taxi.footprint).hausdorff_distance(shapely.Polygon(CAR)) < 0.05
    assert (dog.footprint, dog.space, dog.radius) == (None, 1, pytest.approx(0.25, abs=0.03))
    times, places = (
        np.random.default_rng(0).uniform(0, 12, 3000),
        np.random.default_rng(1).uniform(0, 30, (3000, 2)),
    )
    first, second = (
        CameraView(each.camera, LevelGround(0.0), 12).seen(times, places) for each in (scene, back)
    )
    assert first.sum() > 300
    assert (first != second).sum() <= 3


def test_the_add_buttons_take_the_selection_or_draw_a_shape(blender):
    import layouts

    crowd, car = small_crowd(blender, people=0), block(blender, "Car", (4, 2, 1), (0, 7, 0))
    with pytest.raises(RuntimeError, match="Select the actor"):
        blender.ops.passerby.add_direction(kind="heroes")
    for kind in ("standing", "queues", "attractors", "zones", "passages"):
        blender.ops.passerby.add_direction(kind=kind)
    block(blender, "Wheel", (1, 1, 1)).parent = car
    for obj in (car, *car.children):
        obj.select_set(True)
    blender.ops.passerby.add_direction(kind="heroes")
    group = crowd.passerby.directing
    assert [item.object for item in group.heroes] == [car]
    assert {"Car", "Queue", "Standing Area", "talking", "entry"} <= set(layouts.sidebar())
    with pytest.raises(InputError, match="a passage lacks an end"):
        api.generate(crowd)
    group.passages[0].entry, group.passages[0].exit = "west edge", "east edge"
    group.queues[0].service = 0  # so that nobody joins it
    group.zones[0].enabled, group.standing[0].object.location.x = False, -5
    assert not api.generate(crowd).warnings
    assert len(api.tracks(crowd)) == 10 + 8
    blender.context.scene.collection.objects.unlink(car)
    with pytest.raises(InputError, match='the hero "Car" was deleted'):
        api.generate(crowd)
    with pytest.raises(InputError, match=r'no setting "peple"\. Did you mean "people"'):
        directing.add(crowd, "standing", peple=3)
    with pytest.raises(InputError, match="cannot be a queue"):
        directing.add(crowd, "queues", linked(blender, "Empty", None))
