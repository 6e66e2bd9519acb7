"""The walkable area of meshes, and heights on it, against closed forms and a brute-force plumb line."""

import tracemalloc

import numpy as np
import pytest
import shapely
from sets import block, built, flight, moved, off_ground, places_of, rectangle, sheet

from passerby.core.errors import InputError
from passerby.core.nav.plan import Mesh
from passerby.core.nav.spawn_points import find_spawn_points
from passerby.core.tracks import SLOPES, Tracks
from passerby.core.work import finish


def room(site, *points):
    return site.has_room(np.array(points, float), 0.2).tolist()


def joined(site, start, goal):
    """Whether a person can get from one place to another, by shapely."""
    floor = shapely.union_all([shapely.Polygon(p[0], p[1:]).buffer(0) for p in site.floor.polygons])
    walls = shapely.MultiLineString(list(site.floor.outline)).buffer(0.3)
    parts = shapely.get_parts(floor.difference(walls))
    return any(part.contains(shapely.MultiPoint([start, goal])) for part in parts)


def walk(*rows):
    return Tracks.from_paths([np.array(rows, float)], radius=0.3)


@pytest.mark.parametrize(("shift", "degrees"), [((0, 0, 0), 0), ((395e3, 5268e3, 410), 31)])
def test_a_plane_gives_its_exact_outline_with_open_edges(shift, degrees):
    site = built(ground=[moved(sheet(0, 0, 12, 8), shift, degrees)])
    assert site.floor.area == pytest.approx(96, abs=0.05)
    assert (len(site.floor.outline), len(site.walls), len(site.entrances)) == (4, 0, 4)
    assert site.ground.is_flat and site.ground.highest == shift[2]


def test_the_slope_limit_cuts_a_bowl_at_the_radius_where_it_is_reached():
    bowl = sheet(-8, -8, 8, 8, lambda x, y: (x * x + y * y) / 20, cuts=100)  # its slope is r / 10
    site = built(ground=[bowl], max_slope=np.degrees(np.arctan(0.5)))
    assert site.floor.area == pytest.approx(np.pi * 25, rel=0.03)


@pytest.mark.parametrize(("kerb", "is_taken"), [(0.15, True), (0.3, True), (0.4, False)])
def test_a_kerb_is_taken_up_to_the_step_height(kerb, is_taken):
    doors = [rectangle(0, 0, 1, 4), rectangle(9, 0, 10, 4)]
    site = built(ground=[sheet(0, 0, 10, 4), block(5, 0, 0, 10, 4, kerb)], entrances=doors)
    assert joined(site, (2, 2), (8, 2)) == is_taken


@pytest.mark.parametrize("role", ["ground", "obstacles"])
def test_a_tree_blocks_at_its_trunk_and_an_arch_can_be_walked_under(role):
    tree = [block(2.8, 2.8, 0, 3.2, 3.2, 3), block(1, 1, 2.5, 5, 5, 5)]
    arch = [block(8, 1, 0, 9, 2, 3), block(8, 4, 0, 9, 5, 3), block(8, 1, 2.2, 9, 5, 3)]
    low_beam = [block(11, 1, 1.5, 12, 5, 1.7)]
    parts, floor = [*tree, *arch, *low_beam], sheet(0, 0, 14, 6)
    if role == "ground":
        site = built(ground=[floor, *parts])
    else:
        site = built(ground=[floor], obstacles=[{"mesh": part} for part in parts])
    assert room(site, (2, 3), (3.5, 3), (8.5, 3)) == [True] * 3
    assert room(site, (3, 3), (3.3, 3), (8.5, 1.5), (11.5, 3)) == [False] * 4


@pytest.mark.parametrize("role", ["ground", "obstacles"])
def test_nobody_stands_in_a_house_or_on_its_roof(role):
    house, floor = block(4, 4, -0.5, 12, 12, 5), sheet(0, 0, 16, 16)
    site = built(
        **{"ground": [floor], "obstacles": [{"mesh": house}]}
        if role == "obstacles"
        else {role: [floor, house]}
    )
    assert room(site, (8, 8), (2, 8), (3.7, 8), (3.9, 8)) == [False, True, True, False]
    assert (site.ground.highest, site.notes) == (0, ())


def test_people_stand_on_top_of_a_thick_slab():
    site = built(ground=[block(0, 0, -1, 9, 9, 1)])
    assert (site.ground.highest, site.notes, len(site.entrances)) == (1, (), 4)


def test_a_house_that_sticks_out_of_the_bounds_is_still_solid():
    site = built(bounds=(0, 0, 20, 20), obstacles=[{"mesh": block(12, 5, 0, 60, 15, 9)}])
    assert room(site, (16, 10), (8, 10), (16, 2), (16, 18)) == [False, True, True, True]


def test_obstacles_on_a_hill_are_measured_from_the_ground_under_them():
    hill = sheet(0, 0, 30, 6, lambda x, y: x / 3)
    post, sign = block(24, 2, 7.5, 25, 3, 10), block(3, 2, 7.5, 4, 3, 10)
    site = built(ground=[hill], obstacles=[{"mesh": post}, {"mesh": sign}])
    assert room(site, (24.5, 2.5), (3.5, 2.5)) == [False, True]


def test_an_obstacle_that_is_stepped_over_is_named():
    site = built(bounds=(0, 0, 9, 9), obstacles=[{"mesh": block(2, 2, 0, 5, 5, 0.1, "Flower bed")}])
    assert 'walk over "Flower bed"' in site.notes[0]


def test_bounds_far_below_the_set_are_noticed():
    site = built(bounds=(0, 0, 9, 9), obstacles=[{"mesh": block(2, 2, 50, 5, 5, 60)}])
    assert "at the height of its floor" in site.notes[0]


@pytest.mark.parametrize(("side", "is_for_walking"), [(4, False), (12, True)])
def test_a_basin_is_solid_and_a_fenced_pitch_is_not(side, is_for_walking):
    rim = [
        moved(block(-side / 2, side / 2, 0, side / 2 + 0.2, side / 2 + 0.2, 1), degrees=a)
        for a in range(0, 360, 90)
    ]
    site = built(bounds=(-15, -15, 15, 15), obstacles=[{"mesh": part} for part in rim])
    assert room(site, (0, 0)) == [is_for_walking]


def test_slivers_flipped_faces_and_doubles_change_nothing():
    """Thin triangles break the routing of tools that walk on the faces themselves."""
    plain = sheet(0, 0, 10, 6, lambda x, y: x / 10)
    rim = [[10, y, 1] for y in np.linspace(0, 6, 2000)]
    fan = [[0, step + 2, step + 3][:: 1 - step % 2 * 2] for step in range(1999)]
    junk = [[0, 0, 1], [2, 3, 4], *fan[:50]]
    messy = Mesh(vertices=[[0, 0, 0], [0, 6, 0], *rim], triangles=[*fan, [0, 1, 2001], *junk])
    sites = [built(ground=[mesh]) for mesh in (plain, messy)]
    assert [(len(site.floor.outline), len(site.walls)) for site in sites] == [(4, 0)] * 2
    points = np.random.default_rng(0).uniform(0, (10, 6), (500, 2))
    assert sites[1].ground.height(points) == pytest.approx(points[:, 0] / 10, abs=1e-6)


def test_cracks_between_paving_stones_are_no_walls():
    stones = [block(x, y, -0.1, x + 0.98, y + 0.98, 0) for x in range(6) for y in range(6)]
    site = built(ground=stones)
    assert len(site.walls) == 0 and site.floor.area == pytest.approx(5.98**2, rel=0.01)


BRIDGE = [sheet(0, 0, 20, 10), block(8, 0, 3, 12, 10, 3.3)]


@pytest.mark.parametrize("level", [0.0, 3.3])
def test_where_levels_overlap_and_do_not_join_people_use_that_of_the_entrances(level):
    doors = [{"polygon": rectangle(9, y, 11, y + 1), "level": level} for y in (0, 9)]
    site = built(ground=BRIDGE, entrances=doors)
    assert site.ground.height(np.array([[10.0, 5.0]])) == pytest.approx(level)


def test_open_stairs_stay_whole_between_entrances_above_and_below():
    set_ = [sheet(0, 0, 24, 8), *flight(4, 3, 5, 24, solid=False), block(11.2, 3, 4, 22, 5, 4.08)]
    below, above = rectangle(14, 0, 16, 1), {"polygon": rectangle(20, 3, 21, 5), "level": 4}
    site = built(ground=set_, entrances=[below, above])
    assert finish(find_spawn_points(site, 0.3, None))[0].links(2).all()
    assert site.ground.height(np.array([[15, 4.0]] * 2), np.array([0.5, 3.5])) == pytest.approx([0, 4.08])


def test_a_road_keeps_its_underpass_where_the_bridge_can_be_climbed():
    ramps = [
        sheet(8, -12, 12, 0, lambda x, y: 3.3 + y * 3.3 / 12),
        sheet(8, 10, 12, 22, lambda x, y: 3.3 - (y - 10) * 3.3 / 12),
    ]
    site = built(
        ground=[sheet(0, -14, 20, 24), BRIDGE[1], *ramps],
        entrances=[rectangle(x, 2, x + 1, 8) for x in (0, 19)],
    )
    assert site.ground.height(np.array([[10.0, 5.0]])) == pytest.approx(0)


@pytest.mark.parametrize("shift", [(0, 0, 0), (395e3, 5268e3, 410)])
def test_tracks_keep_to_stairs_and_are_unchanged_in_plan(shift):
    set_ = [
        moved(part, shift) for part in (sheet(0, 0, 12, 4), *flight(4, 0, 4, 10), block(7, 0, 0, 12, 4, 1.7))
    ]
    x, y, _ = shift
    flat = walk((0, x + 1, y + 1), (5, x + 6.1, y + 3), (10, x + 11, y + 1))
    draped = built(ground=set_, level=shift[2]).ground.drape(flat)
    places = places_of(draped, 0.02)
    assert np.abs(places[:, :2] - places_of(flat, 0.02)[:, :2]).max() < 1e-6
    assert off_ground(set_, places).max() < 0.02
    assert places[[0, -1], 2] - shift[2] == pytest.approx([0, 1.7], abs=1e-3)


def test_eased_steps_make_a_ramp_of_stairs():
    set_ = [sheet(0, 0, 12, 4), *flight(4, 0, 4, 10), block(7, 0, 0, 12, 4, 1.7)]
    draped = built(ground=set_, step_ease=0.6).ground.drape(walk((0, 1, 2), (10, 11, 2)))
    x, _, z = places_of(draped, 0.02).T
    middle = (x > 4.4) & (x < 6.3)
    assert z[middle] == pytest.approx((x[middle] - 3.85) * 0.17 / 0.3, abs=0.015)
    assert z[[0, -1]] == pytest.approx([0, 1.7], abs=1e-3)


def test_draping_records_the_slope_and_draping_again_replaces_it():
    bowl = built(ground=[sheet(-5, -5, 5, 5, lambda x, y: (x * x + y * y) / 20, cuts=50)]).ground
    draped = bowl.drape(walk((0, -4, -3), (8, 4, -2), (9, 4, -2)))
    times = np.linspace(0, 9, 200)
    rows = draped.rows_at(np.zeros(200, int), times)
    for axis, name in enumerate(SLOPES):
        exact = np.interp(times, draped.time, draped.position[:, axis]) / 10
        assert draped.states[name][rows] == pytest.approx(exact, abs=0.05)
    ramp = built(ground=[sheet(-5, -5, 5, 5, lambda x, y: 0.2 * y)]).ground.drape(draped)
    assert list(ramp.states) == ["slope_y"] and ramp.states["slope_y"] == pytest.approx(0.2)
    assert not built(ground=[sheet(-5, -5, 5, 5)]).ground.drape(draped).states


@pytest.mark.parametrize("going", [0.2, 0.3])
def test_kerbs_and_stairs_beside_the_path_tip_nobody(going):
    set_ = [sheet(0, 0, 12, 4), block(1, 0, 0, 3, 4, 0.1), *flight(4, 0, 4, 10, going=going)]
    along_edges = [np.array([[0, x, 1], [2, x, 3]]) for x in np.arange(0.8, 5.5, 0.03)]
    assert not built(ground=set_, level=0).ground.drape(Tracks.from_paths(along_edges, radius=0.3)).states


def test_memory_follows_the_walkable_area_and_not_its_bounding_box():
    def peak(degrees):
        tracemalloc.start()
        site = built(ground=[moved(sheet(0, 0, 400, 1.5, lambda x, y: x / 100), degrees=degrees)])
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert site.floor.area == pytest.approx(600, rel=0.01)
        return most

    assert peak(45) < 1.5 * peak(0)  # the box is 130 times as large


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (
            {
                "ground": [
                    Mesh(vertices=[[0, 0, 0], [9, 0, 0], [0, 0, 9]], triangles=[[0, 1, 2]], name="Wall")
                ]
            },
            '"Wall".*Z is up',
        ),
        ({"ground": [sheet(0, 0, 9, 9)], "bounds": (50, 50, 60, 60)}, "Move the bounds"),
        ({"ground": [sheet(0, 0, 9e3, 9e3)]}, "limit of .* cells"),
        (
            {
                "ground": [sheet(0, 0, 9, 9)],
                "entrances": [{"polygon": rectangle(20, 0, 22, 2), "name": "Gate"}],
            },
            '"Gate"',
        ),
        ({"walkable": [[4.77, 51.58], [4.771, 51.58], [4.771, 51.581]]}, "projected"),
        ({"walkable": [[0, 0], [5, 0], [9, 0]]}, "width and depth"),
    ],
)
def test_a_site_with_nowhere_to_walk_says_why(plan, words):
    with pytest.raises(InputError, match=words):
        built(**plan)


def test_a_long_entrance_across_the_end_of_a_lane_opens_it():
    site = built(
        walkable=rectangle(0, 0, 3, 30), entrances=[rectangle(-50, -1, 50, 1), rectangle(-1, 9, 4, 11)]
    )
    assert [entrance.on_edge for entrance in site.entrances] == [True, False]


def test_an_entrance_on_a_wall_opens_in_front_of_it():
    house = {"polygon": rectangle(5, 5, 15, 15)}
    site = built(bounds=(0, 0, 20, 20), obstacles=[house], entrances=[rectangle(9, 4.3, 11, 5.7)])
    assert site.has_room(site.entrances[0].gates.mean(axis=1), 0.4).all()
    with pytest.raises(InputError, match=r'"Hall".*clear of obstacles'):
        built(
            bounds=(0, 0, 20, 20),
            obstacles=[house],
            entrances=[{"polygon": rectangle(9, 9, 11, 11), "name": "Hall"}],
        )


@pytest.mark.parametrize("seed", range(4))
def test_footprints_of_random_blocks_match_shapely(seed):
    random = np.random.default_rng(seed)
    blocks = [
        moved(
            block(0, 0, -0.2, *random.uniform(0.3, 6, 2), 3),
            (*random.uniform(0, 25, 2), 0),
            random.uniform(0, 90),
        )
        for _ in range(12)
    ]
    truth = shapely.union_all([shapely.MultiPoint(part.vertices[:, :2]).convex_hull for part in blocks])
    site = built(bounds=(0, 0, 25, 25), obstacles=[{"mesh": part} for part in blocks])
    points = random.uniform(0.5, 24.5, (4000, 2))
    gap, free = shapely.distance(shapely.points(points), truth), site.has_room(points, 0.3)
    assert gap[free].min() > 0.3 - 0.025
    assert free[gap > 0.65].all()
