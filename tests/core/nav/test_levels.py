"""Floors over one another, stairs and escalators, against the plain facts of buildings made of boxes."""

from functools import cache

import numpy as np
import pytest
from buildings import door, footbridge, slab, spiral, steps, tower
from sets import block, built, moved, off_ground, places_of, rectangle, sheet

from passerby.core.errors import InputError
from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.nav import build, memo
from passerby.core.nav.doors import with_narrow_doors
from passerby.core.nav.onward import walked
from passerby.core.nav.plan import Mesh
from passerby.core.nav.routes import build_router
from passerby.core.tracks import Tracks
from passerby.core.work import finish
from support import ROOT

bridge = cache(lambda: built(**footbridge()))


def split(*places):
    places = np.array(places, float)
    return places[:, :2], places[:, 2]


def route(site, start, goal, radius=0.25):
    router = finish(build_router(site, radius, 0.25))
    points, z = split(start, goal)
    cells = router.grid.home(points, z=z)
    if router.leads(router.parts[cells[:1]], router.parts[cells[1:]])[0]:
        return finish(router.routes(cells[:1], cells[1]))[0]
    return None


def turned(point, degrees):
    return [*(np.array([point[0] + 1j * point[1]]) * np.exp(1j * np.radians(degrees))).view(float), point[2]]


def test_a_place_takes_its_floor_from_its_height():
    site, (points, z) = bridge(), split((15, 6, 0.4), (15, 6, 3.5), (10, 6, 4), (13.1, 6, 4), (13.1, 6, 0))
    assert site.floor.area > 30 * 12 + 4 * 12 - 10
    assert site.ground.height(points, z) == pytest.approx([0, 4, 0, 4, 0])
    assert site.contains(points, z).tolist() == [True, True, False, True, True]
    assert site.has_room(points, 0.3, z).tolist() == [True, True, False, False, True]
    assert [entrance.level for entrance in site.entrances] == [0, 0, 4, 4]


def test_a_move_follows_the_ground_and_ends_on_one_floor():
    under, off_the_side, upstairs = (
        ((10, 6, 0), (20, 6, 0)),
        ((15, 6, 4), (20, 6, 4)),
        ((2, 2, 0), (15, 2, 4)),
    )
    through_the_air, under_the_stairs = ((10, 6, 0), (15, 6, 4)), ((15, 2, 0), (2, 2, 0))
    starts, ends = zip(under, upstairs, off_the_side, through_the_air, under_the_stairs, strict=True)
    (starts, z), (ends, z_end) = split(*starts), split(*ends)
    assert bridge().walls.clear(starts, ends, 0.3, z, z_end).tolist() == [True, True, False, False, False]


@pytest.mark.parametrize("degrees", [0, 17, 45])
def test_a_narrow_switchback_is_climbed_at_any_angle_with_feet_on_the_treads(degrees):
    plan = tower(width=0.9, degrees=degrees)
    site = built(**plan)
    line = route(site, turned((2, 4, 0), degrees), turned((2, 4, 6), degrees))
    tracks = site.ground.drape(Tracks.from_paths([walked(site, line, 1.3)], radius=0.25))
    places = places_of(tracks, 0.2)
    assert places[[0, -1], 2] == pytest.approx([0, 6]) and off_ground(plan["ground"], places).max() < 0.02
    assert site.enclosure.clearance(line[:, :2], 1, line[:, 2])[0].min() > 0.24


def test_a_spiral_is_climbed_turn_by_turn():
    line = route(built(**spiral()), (-6, 0, 0), (6, 3, 6))
    on_it = line[(line[:, 2] > 0.4) & (line[:, 2] < 5.9)]
    angle = np.unwrap(np.arctan2(on_it[:, 1], on_it[:, 0]))
    assert (angle - angle[0]) * 3 / (2 * np.pi) == pytest.approx(on_it[:, 2] - on_it[0, 2], abs=0.25)
    assert np.ptp(angle) > 3.5 * np.pi


@pytest.mark.parametrize(("riser", "tread", "degrees"), [(0.14, 0.35, 0), (0.17, 0.28, 45), (0.2, 0.24, 70)])
def test_stairs_slow_people_and_kerbs_and_ramps_do_not(riser, tread, degrees):
    parts = [
        sheet(0, 0, 12, 6),
        *steps(4, 4 + 8 * tread, 0, 2, 0, 8 * riser, 8),
        block(1, 0, 0, 2.5, 2, 0.15),
    ]
    parts.append(sheet(4, 4, 10, 6, lambda x, y: (x - 4) * 0.3))
    site = built(ground=[moved(part, degrees=degrees) for part in parts])
    places = [(4.1 + tread * step, 1, riser * step) for step in (1, 3, 6)] + [
        (1.1, 1, 0),
        (3.5, 1, 0),
        (7, 5, 1),
    ]
    limits = site.speed_limit(*split(*(turned(place, degrees) for place in places)))
    assert ((limits[:3] > 0.5) & (limits[:3] < 0.85)).all() and np.isinf(limits[3:]).all()


def test_an_escalator_is_taken_one_way_only():
    belt = {"from": [3, 2, 0], "to": [10, 5, 4]}
    plan = {"ground": [slab(0, 0, 14, 8, 0), slab(9.8, 0, 14, 8, 4)], "entrances": [door(0, 4, 0)]}
    site = built(**plan, escalators=[belt])
    assert site.escalators.at(*split(*route(site, (1, 6, 0), (13, 1, 4)))).max() == 0
    assert route(site, (13, 1, 4), (1, 6, 0)) is None


def test_each_way_takes_its_own_escalator_and_riders_are_carried():
    site = bridge()
    for belt, ends in enumerate((((27, 9, 0), (15, 9, 4)), ((15, 9, 4), (27, 9, 0)))):
        line = route(site, *ends)
        assert set(site.escalators.at(*split(*line)).tolist()) == {-1, belt}
        tracks = site.ground.drape(Tracks.from_paths([walked(site, line, 1.3)], radius=0.25))
        carried = tracks.state("carried")[:-1]
        assert (carried * np.diff(tracks.time)).sum() == pytest.approx(7, rel=0.05)
        assert carried.max() == pytest.approx(0.5 * 7 / np.hypot(7, 4))


def test_a_moving_walkway_needs_no_ground_mesh():
    site = built(bounds=(0, 0, 20, 6), escalators=[{"from": [5, 3, 0], "to": [15, 3, 0], "speed": 0.7}])
    tracks = site.ground.drape(Tracks.from_paths([np.array([[0.0, 0, 3], [20, 20, 3]])], radius=0.3))
    assert tracks.time == pytest.approx([0, 5, 15, 20], abs=1e-3)
    assert tracks.state("carried") == pytest.approx([0, 0.7, 0, 0])


@pytest.mark.parametrize(("end", "words"), [([5, 3, 4], "steeper"), ([12, 3, 4], "ground mesh")])
def test_an_escalator_that_cannot_be_says_why(end, words):
    with pytest.raises(InputError, match=words):
        built(bounds=(0, 0, 20, 6), escalators=[{"from": [4, 3, 0], "to": end}])


def test_an_escalator_that_ends_in_the_air_is_named():
    belt = {"from": [3, 2, 0], "to": [8, 2, 3], "name": "Up"}
    assert 'end of the escalator "Up"' in built(ground=[sheet(0, 0, 12, 6)], escalators=[belt]).notes[0]


def test_obstacles_stand_on_one_floor_or_on_all():
    obstacles = [
        {"mesh": block(1, 1, 3, 2, 2, 4)},
        {"polygon": rectangle(4, 1, 5, 2), "level": 3.2},
        {"circle": [7.5, 1.5, 0.5], "level": 2.9},
        {"circle": [10.5, 6.5, 0.5]},
    ]
    site = built(**tower(2), obstacles=obstacles)
    points = np.array([[1.5, 1.5], [4.5, 1.5], [7.5, 1.5], [10.5, 6.5]])
    assert site.has_room(points, 0.3, np.zeros(4)).tolist() == [True, True, True, False]
    assert not site.has_room(points, 0.3, np.full(4, 3.0)).any()


def wall_with_a_door(width, height):
    return [
        block(5, 0, 0, 5.2, 2, 3),
        block(5, 2 + width, 0, 5.2, 6, 3),
        block(5, 2, height, 5.2, 2 + width, 3),
    ]


CUT_OFF = {
    "gap of about 0.5 m": [sheet(0, 0, 5, 6), sheet(5.5, 0, 12, 6)],
    "step of 0.45 m": [sheet(0, 0, 5, 6), block(5, 0, 0, 12, 6, 0.45)],
    "only 1.85 m high": [sheet(0, 0, 12, 6), *wall_with_a_door(1, 1.85)],
    "m wide": [sheet(0, 0, 12, 6), *wall_with_a_door(0.55, 2.2)],
    "shut door": [sheet(0, 0, 12, 6), block(5, 0, 0, 5.1, 6, 3), sheet(0, 0, 12, 6, lambda x, y: 0 * x + 3)],
    "no stairs": [sheet(-12, 0, 12, 6), slab(3, 0, 9, 6, 4)],
}


@pytest.mark.parametrize("cause", CUT_OFF)
def test_a_floor_that_nobody_can_reach_is_named_with_the_cause(cause):
    site = finish(with_narrow_doors(built(ground=CUT_OFF[cause], entrances=[door(0.5, 3, 0, 0.5)]), 0.3))
    (floor,) = site.unreached
    assert cause in floor.cause and floor.note in site.notes and floor.area == pytest.approx(39, abs=4)
    assert abs(floor.place[0] - 5.2) < 0.5 or cause == "no stairs"
    assert floor.outline[:, :, 0].max() > 8.5


def test_the_inside_of_a_house_with_window_sills_is_no_floor_with_a_low_ceiling():
    corners = [[5, 0, 0], [5, 6, 0], [5, 6, 3], [5, 0, 3]]
    sill = [[4.8, 0, 1.4], [4.8, 6, 1.4], [5, 6, 1.4], [5, 0, 1.4]]
    front = Mesh(vertices=corners + sill, triangles=[[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]])
    assert built(ground=[sheet(0, 0, 12, 6), front], entrances=[door(0.5, 3, 0, 0.5)]).unreached == ()


def test_a_building_that_is_all_joined_has_nothing_to_say():
    assert finish(with_narrow_doors(built(**tower()), 0.3)).notes == ()


def test_an_unchanged_set_is_not_read_twice():
    site = built(**footbridge())
    assert built(**footbridge()) is site
    elsewhere = built(**footbridge() | {"entrances": [door(0, 6, 0)]})
    assert elsewhere is not site and elsewhere.ground.plumb is site.ground.plumb
    lower = footbridge()
    lower["ground"][1] = slab(13, 0, 17, 12, 3.9)
    assert built(**lower).ground.height(*split((15, 6, 4))) == pytest.approx(3.9)
    memo.forget_sites()
    cancelled = build.build_site(build.SitePlan(**footbridge()))
    for _ in range(5):
        next(cancelled)
    cancelled.close()
    assert built(**footbridge()).floor.area == site.floor.area


@pytest.mark.parametrize("level", [0, 3])
def test_with_no_entrances_the_level_chooses_among_storeys_that_do_not_join(level):
    site = built(ground=[slab(0, 0, 12, 8, z) for z in (0, 3, 6)], level=level)
    assert site.ground.height(np.array([[6.0, 4]])) == pytest.approx(level) and not site.is_stacked


def test_a_scene_file_of_the_first_release_keeps_its_floor():
    tracks = finish(generate(read_scene(ROOT / "tests/samples/04b96b7/two-floors.json"))).tracks
    assert len(tracks) >= 6 and not tracks.position[:, 2].any()
