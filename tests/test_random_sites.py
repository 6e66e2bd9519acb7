"""Seeded random sites through all three engines, judged by shapely and brute force."""

import json
import os

import numpy as np
import pytest
import shapely
from sets import rectangle

from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.work import finish

SEEDS = range(int(os.environ.get("PASSERBY_RANDOM_SITES", 3)))
DURATION = 12
TOLERANCES = {"ambient": (0.001, 0.001), "flow": (0.05, 0.01), "teams": (0.05, 0.01)}  # overlap, wall


class Yard:
    """A ragged yard with holes and every kind of obstacle, turned, and sometimes at map coordinates."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        angle = random.uniform(0, 7)
        self.turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        self.shift = np.array([[0, 0], [-300, 40], [395e3, 5268e3]][seed % 3])
        self.radius = round(random.uniform(0.18, 0.35), 2)
        while not self._draw():
            pass

    def placed(self, points):
        return (np.array(points) @ self.turn + self.shift)[:: self.random.choice([1, -1])].tolist()

    def _star(self, reach):
        angle = np.sort(self.random.uniform(0, 1, 6) + np.arange(6)) * np.pi / 3
        rays = np.column_stack([np.cos(angle), np.sin(angle)]) * self.random.uniform(0.2, reach, (6, 1))
        return self.placed(rays + self.random.uniform((7, -6), (17, 6)))

    def _draw(self):
        """Whether there is a wide way from one end to the other."""
        random, along = self.random, np.linspace(6, 18, 5)
        south, north = (np.column_stack([along, side * random.uniform(2, 9, 5)]) for side in (-1, 1))
        outline = self.placed(
            [[0, -4], [5, -4], *south, [19, -4], [24, -4], [24, 4], [19, 4], *north[::-1], [5, 4], [0, 4]]
        )
        self.floor = shapely.Polygon(outline).difference(shapely.Polygon(self._star(2)))
        start, end = random.uniform((7, -5), (17, 5), (2, 2))
        polygons = [self._star(2.5), self._star(2.5), self.placed([start, end, end + 0.005])]
        circles = [
            [*self.placed([random.uniform((7, -5), (17, 5))])[0], random.uniform(0.1, 1.2)] for _ in range(3)
        ]
        self.obstacles = [{"polygon": ring} for ring in polygons] + [{"circle": disc} for disc in circles]
        discs = [shapely.Point(x, y).buffer(radius, 64) for x, y, radius in circles]
        self.solid = shapely.union_all([*map(shapely.Polygon, polygons), *discs])
        self.doors = [self.placed(rectangle(x - 0.5, -3, x + 0.5, 3)) for x in (0, 24)]
        ends = shapely.MultiPoint(self.placed([[2, 0], [22, 0]]))
        return shapely.contains(shapely.get_parts(self.floor.difference(self.solid).buffer(-0.7)), ends).any()

    def crowd(self, engine):
        keys = {
            "ambient": {"people": 14},
            "flow": {
                "people": 14,
                "from": self.placed(rectangle(0, -4, 5, 4)),
                "to": self.placed(rectangle(19, -4, 24, 4)),
            },
            "teams": {"people": 14, "teams": 2},
        }
        return {"engine": engine, "radius": self.radius, **keys[engine]}

    def run(self, folder, *engines):
        (folder / "yard.wkt").write_text(self.floor.wkt)
        site = {"walkable": "yard.wkt", "obstacles": self.obstacles, "entrances": self.doors}
        scene = {"duration": DURATION, "site": site, "crowds": [self.crowd(engine) for engine in engines]}
        (folder / "scene.json").write_text(json.dumps(scene))
        return finish(generate(read_scene(folder / "scene.json")))


def deepest_overlap(paths, radius):
    times = np.arange(0, DURATION, 0.01)
    places = np.array(
        [[np.interp(times, p[:, 0], p[:, axis], np.nan, np.nan) for axis in (1, 2)] for p in paths]
    )
    first, second = np.triu_indices(len(paths), 1)
    return 2 * radius - np.nanmin(np.linalg.norm(places[first] - places[second], axis=1))


def judge(yard, tracks, overlap, wall):
    paths = [tracks.path(person) for person in range(len(tracks))]
    lines = [shapely.LineString(path[:, 1:]) for path in paths]
    doors = shapely.union_all([shapely.Polygon(door) for door in yard.doors])
    assert all((np.diff(path[:, 0]) > 0).all() for path in paths)
    assert tracks.time.min() >= 0 and tracks.time.max() <= DURATION + 1e-6
    assert deepest_overlap(paths, yard.radius) <= overlap
    walls = yard.floor.boundary.difference(doors).union(yard.solid)
    assert shapely.distance(lines, walls).min() >= yard.radius - wall
    assert shapely.covers(yard.floor.buffer(0.001).union(doors), lines).all()
    ends = np.array([row[1:] for path in paths for row in path[[0, -1]] if 1e-3 < row[0] < DURATION - 1e-3])
    ways_out = doors.union(shapely.Polygon(yard.crowd("flow")["to"]))
    assert shapely.dwithin(shapely.points(ends.reshape(-1, 2)), ways_out, 6 * yard.radius).all()
    assert (
        shapely.length(lines).sum() / (tracks.gone - tracks.born).sum() > 0.4
    )  # nobody wins by standing still


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("engine", TOLERANCES)
def test_a_random_site_is_clean(engine, seed, tmp_path):
    yard = Yard(seed)
    (outcome,) = yard.run(tmp_path, engine).outcomes
    judge(yard, outcome.tracks, *TOLERANCES[engine])
    assert outcome.tracks.on_stage(np.array([0.5]))[0] >= 12 or outcome.warnings


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 3])
def test_all_engines_share_a_random_site(seed, tmp_path):
    yard = Yard(1000 + seed)
    judge(
        yard,
        yard.run(tmp_path, *yard.random.permutation(list(TOLERANCES)).tolist()).tracks,
        *TOLERANCES["flow"],
    )
