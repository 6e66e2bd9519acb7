"""All engines share one grid, so all find a door that is just wide enough, at any angle."""

import numpy as np
import pytest
import shapely

from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.work import finish

RADIUS = 0.25


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("engine", ["ambient", "flow", "teams"])
def test_people_pass_a_door_with_a_hand_to_spare(engine, seed):
    random = np.random.default_rng(seed)
    turn, y, thick = np.exp(1j * random.uniform(0, 6.3)), random.uniform(1, 4), random.choice([0.05, 0.3])

    def box(left, bottom, right, top):
        corners = np.array([[left, bottom], [right, bottom], [right, top], [left, top]]) @ [1, 1j] * turn
        return corners[:, None].view(float).tolist()

    walls = [box(6, -1, 6 + thick, y), box(6, y + 2 * RADIUS + 0.1, 6 + thick, 7)]
    site = {"walkable": box(0, 0, 12, 6), "obstacles": [{"polygon": wall} for wall in walls]}
    if engine == "ambient":
        site["entrances"] = [box(-0.5, 1, 0.5, 5), box(11.5, 1, 12.5, 5)]
    crowd = {
        "ambient": {"people": 3, "groups": "none", "start": "empty"},
        "flow": {"people": 3, "from": box(0, 0, 3, 6), "to": box(10, 0, 12, 6)},
        "teams": {"people": 3, "teams": 1, "from": box(1, 1, 4, 5), "goal": box(10.5, 3, 11, 4)[0]},
    }[engine]
    scene = {
        "duration": 25,
        "seed": seed,
        "site": site,
        "crowds": [{"engine": engine, "radius": RADIUS, **crowd}],
    }
    tracks = finish(generate(Scene.from_json(scene))).tracks
    paths = [tracks.path(person)[:, 1:] for person in range(len(tracks))]
    across = [(path @ [1, 1j] / turn).real for path in paths]
    assert sum(x.min() < 5 and x.max() > 7.3 for x in across) >= crowd["people"]
    solid = shapely.MultiPolygon([(wall, []) for wall in walls])
    assert shapely.distance([shapely.LineString(path) for path in paths], solid).min() >= RADIUS - 1e-3
