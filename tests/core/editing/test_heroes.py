import numpy as np
import pytest
import shapely
from directing_support import CAR, gaps_to, square, tracks_of

from passerby.core.editing.cover import cover
from passerby.core.editing.heroes import spans_of
from passerby.core.errors import InputError
from passerby.core.formats.scene_file import read_scene, write_scene
from passerby.core.scene import Scene


@pytest.mark.parametrize("seed", range(8))
def test_discs_hold_all_of_any_outline_and_little_more(seed):
    random = np.random.default_rng(seed)
    angles = (np.arange(9) + random.random(9)) * 2 * np.pi / 9
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) * random.uniform(0.3, 3, (9, 1))
    ring = ring[:: (-1) ** seed] * (1, random.uniform(0.02, 1)) + random.uniform(-1e5, 1e5, 2)
    discs, outline = cover(ring, 0.2), shapely.Polygon(ring)
    union = shapely.union_all(shapely.buffer(shapely.points(discs[:, :2]), discs[:, 2] + 1e-3, quad_segs=64))
    assert union.covers(outline)
    assert outline.buffer(0.205).covers(union)


def test_a_car_takes_few_discs():
    assert 3 <= len(cover(np.array(CAR), 0.2)) <= 12


def test_people_miss_a_turning_car_yet_walk_close_beside_it():
    def pose(times):
        angle = 0.5 * times
        return 15 + 8 * np.cos(angle), 15 + 8 * np.sin(angle), angle + np.pi / 2

    times = np.linspace(0, 12, 289)
    x, y, angle = pose(times)
    heading = (np.degrees(angle) + 180) % 360 - 180
    car = {"path": np.column_stack([times, x, y]), "heading": heading, "footprint": CAR, "space": 0.3}
    assert gaps_to(tracks_of(square(people=90)), shapely.Polygon(CAR), pose)[1].min() < 0
    tracks = tracks_of(square(people=90, heroes=[car]))
    assert tracks.on_stage(times).mean() > 85
    # One disc round the whole car would keep them 1.8 m from its doors.
    doors = shapely.box(-1, -0.9, 1, 0.9)
    assert gaps_to(tracks, shapely.Polygon(CAR), pose)[1].min() >= 0.3
    assert gaps_to(tracks, doors, pose)[1].min() < 0.8


def test_a_hero_with_no_headings_points_the_way_it_goes():
    bus = [[-6, -1], [6, -1], [6, 1], [-6, 1]]
    scene = square(people=90, heroes=[{"path": [[0, 15, 5], [12, 15, 25]], "footprint": bus, "space": 0}])
    gaps = gaps_to(tracks_of(scene), shapely.Polygon(bus), lambda t: (15, 5 + t * 20 / 12, np.pi / 2))[1]
    assert 0 <= gaps.min() < 0.5


def test_people_pass_under_a_hero_until_it_comes_down():
    crane = {"path": [[0, 15, 15], [10, 15, 15], [12, 15, 15]], "underside": [7, 2, 1], "radius": 4}
    times, gaps = gaps_to(tracks_of(square(duration=16, people=90, heroes=[crane])), shapely.Point(15, 15))
    assert gaps[times < 7].min() < 2
    assert gaps[times >= 10].min() >= 4.5


CROWDS = {
    "ambient": {"engine": "ambient", "people": 50},
    "flow": {
        "engine": "flow",
        "people": 25,
        "from": [[1, 6], [5, 6], [5, 14], [1, 14]],
        "to": [[18, 6], [19, 6], [19, 14], [18, 14]],
    },
    "teams": {"engine": "teams", "people": 16, "teams": 2},
}


@pytest.mark.parametrize("engine", CROWDS)
def test_every_engine_keeps_off_a_hero(engine):
    hero = {"path": [[0, 19, 10], [12, 3, 10]], "footprint": CAR, "space": 0.2}
    scene = square(side=20, crowds=[CROWDS[engine]], heroes=[hero])
    gaps = gaps_to(tracks_of(scene), shapely.Polygon(CAR), lambda t: (19 - t * 16 / 12, 10, 0))[1]
    assert gaps.min() >= (0.2 if engine == "ambient" else 0.15)


@pytest.mark.parametrize("engine", ["ambient", "flow"])
def test_a_zone_is_empty_while_closed_and_used_while_open(engine):
    road = [[8, 0], [12, 0], [12, 20], [8, 20]]
    scene = square(
        side=20, duration=16, crowds=[CROWDS[engine]], zones=[{"polygon": road, "during": [[0, 8]]}]
    )
    times, gaps = gaps_to(tracks_of(scene), shapely.Polygon(road))
    assert gaps[times <= 8].min() >= (0 if engine == "ambient" else -0.05)
    assert (gaps[times > 8].min(axis=0) <= 0.01 - scene.crowds[0].radius).sum() >= 5


def test_people_wait_at_a_closed_crossing_and_go_on_when_it_opens():
    road = [[-1, 8], [21, 8], [21, 12], [-1, 12]]
    waited = 0
    for seed in range(3):
        zones = [{"polygon": road, "during": [[0, 10]]}]
        tracks = tracks_of(square(side=20, duration=14, people=30, seed=seed, zones=zones))
        people, places, velocity = tracks.at(9.0)
        waiting = ~velocity.any(axis=1)
        waited += waiting.sum()
        assert np.abs(places[waiting, 1] - 10).max() < 7
        later, _, velocity = tracks.at(13.0)
        assert velocity[np.isin(later, people[waiting])].any(axis=1).all()
    assert waited >= 15


def test_routes_go_round_a_zone_that_never_opens():
    lawn = [[8, 8], [22, 8], [22, 22], [8, 22]]
    tracks = tracks_of(square(zones=[{"polygon": lawn}]))
    assert gaps_to(tracks, shapely.Polygon(lawn))[1].min() >= 0
    assert tracks.on_stage(np.arange(12)).mean() > 47


def test_spans_run_from_on_to_off():
    assert spans_of(np.arange(6.0), np.array([1, 1, 0, 0, 1, 1], bool)) == ((0, 2), (4, 5))
    assert spans_of(np.arange(3.0), np.zeros(3, bool)) == ()


def test_heroes_zones_and_the_camera_survive_a_scene_file(tmp_path):
    scene = square(
        people=10,
        heroes=[{"name": "Taxi", "path": [[0, 0, 0], [9, 30, 30]], "footprint": CAR, "during": [[1, 8]]}],
        zones=[{"polygon": [[1, 1], [5, 1], [5, 5]], "during": []}],
        camera={"keys": [{"position": [15, -9, 5], "target": [15, 15, 0], "lens": 85}], "margin": 1},
    )
    write_scene(tmp_path / "a.json", scene)
    again = read_scene(tmp_path / "a.json")
    assert again.to_json() == scene.to_json()
    assert again.zones[0].during == ()
    assert np.array_equal(tracks_of(again).position, tracks_of(scene).position)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"heroes": [{"path": [[1, 0, 0], [1, 2, 2]]}]}, r"heroes\[0\].path\[1\]: the time does not rise"),
        ({"heroes": [{"path": [[0, 0]]}]}, r"\[time, x, y\]"),
        ({"heroes": [{"path": [[0, 0, 0]], "heading": [0, 1]}]}, "heading: there are 2 values"),
        ({"zones": [{"polygon": CAR, "during": [[5, 2]]}]}, r"during\[0\]: 5 is more than 2"),
        ({"camera": {"keys": [{"position": [0, 0, 1], "target": [0, 0, 1]}]}}, "looks nowhere"),
        ({"camera": {"keys": []}}, "camera.keys: the list has 0 items"),
    ],
)
def test_bad_directions_name_their_key(keys, message):
    with pytest.raises(InputError, match=message):
        Scene.from_json(square().to_json() | keys)
