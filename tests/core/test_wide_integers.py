"""Keys and products past 2**31, which is as far as numpy 1.26's default integer goes on Windows."""

import json
from dataclasses import replace

import numpy as np
import pytest
from sets import built, moved, sheet

from passerby.core.agents.reservations import Reservations
from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.geometry.approach import OWNER
from passerby.core.geometry.proximity import close_pairs
from passerby.core.nav.walls import Walls
from passerby.core.tracks import Tracks
from passerby.core.work import finish

pytestmark = pytest.mark.windows
MANY = 50_000  # its square needs 32 bits and a sign


def posts():
    """Points in rows, 4 m apart."""
    return 4.0 * np.column_stack(np.divmod(np.arange(MANY), 250))


def test_each_of_many_moves_finds_its_own_wall():
    walls, gap = Walls(posts(), posts(), np.zeros(MANY)), np.linspace(0.05, 0.2, MANY)
    starts = posts() + np.column_stack([gap, np.full(MANY, -0.1)])
    assert np.allclose(walls.gaps(starts, starts + np.array([0, 0.2]), 0.25), gap)


def test_points_far_apart_find_their_neighbours():
    places = np.random.default_rng(0).uniform(-5e6, 5e6, (500, 2))
    first, second = close_pairs(np.concatenate([places, places + 0.1]), 0.5)
    assert sorted(np.minimum(first, second)) == list(range(500)) and (abs(first - second) == 500).all()


def test_traffic_late_in_a_day_is_found_by_32_bit_slab_numbers():
    reservations = Reservations.of(
        Tracks.from_paths([np.array([[86_000, 3, 4], [86_001, 3, 5.0]])], radius=0.3)
    )
    slab = np.array([86_000.1 / reservations.slab]).astype(np.int32)
    assert reservations.near(slab, np.array([[3.0], [4.1]]), 0.5)[1][OWNER].tolist() == [0]


def test_ids_and_groups_do_not_wrap_past_the_largest_that_blender_stores():
    path, largest = np.array([[0, 0, 0], [1, 1, 0.0]]), np.array([2**31 - 2], np.int32)
    fresh, narrow = Tracks.from_paths([path] * 2, radius=0.3), np.arange(2, dtype=np.int32)
    stored = replace(Tracks.from_paths([path], radius=0.3), ids=largest, group=largest)
    later = replace(fresh, ids=narrow, group=narrow).after(stored)
    assert later.ids.tolist() == later.group.tolist() == [2**31 - 1, 2**31]


def test_a_full_square_tells_its_pairs_of_entrances_apart(tmp_path):
    scene = {
        "duration": 5,
        "site": {"bounds": [0, 0, 6, 6]},
        "crowds": [{"engine": "ambient", "people": "max"}],
    }
    (path := tmp_path / "scene.json").write_text(json.dumps(scene))
    assert len(finish(generate(read_scene(path))).tracks.at(2.5)[0]) >= 10


def test_two_yards_on_a_lattice_of_over_2_to_the_32_cells_keep_their_area():
    site = built(ground=[sheet(0, 0, 10, 10), moved(sheet(0, 0, 10, 10), (20e3, 20e3, 0))])
    assert site.floor.area == pytest.approx(200, rel=0.02)
    assert site.contains(np.array([[5, 5], [20_005, 20_005], [15, 15.0]])).tolist() == [True, True, False]


@pytest.mark.parametrize("engine", ["ambient", "flow", "teams"])
def test_a_site_at_map_coordinates_is_walked_as_one_at_the_origin(engine, tmp_path):
    def walked(x, y):
        def box(left, bottom, right, top):
            return [
                [x + left, y + bottom],
                [x + right, y + bottom],
                [x + right, y + top],
                [x + left, y + top],
            ]

        crowd = {
            "ambient": {"people": 30},
            "flow": {"people": 30, "from": box(1, 1, 8, 19), "to": [box(28, 1, 30, 19)]},
            "teams": {"teams": 3},
        }[engine]
        site = {"bounds": [x, y, x + 30, y + 20], "obstacles": [{"circle": [x + 15, y + 10, 2]}]}
        path = tmp_path / "scene.json"
        path.write_text(json.dumps({"duration": 5, "site": site, "crowds": [{"engine": engine, **crowd}]}))
        tracks = finish(generate(read_scene(path))).tracks
        places = tracks.position[:, :2] - (x, y)
        assert np.linalg.norm(places - (15, 10), axis=1).min() > 2
        assert (np.abs(places - (15, 10)) < (16, 11)).all()
        speeds = np.linalg.norm(tracks.at(4.0)[2], axis=1)
        return len(speeds), speeds.mean()

    assert walked(395e3, 5268e3) == pytest.approx(walked(0, 0), rel=0.3)
