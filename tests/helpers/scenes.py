"""The scenes that tests and benchmarks state their targets on, each as the keys of a scene file."""

import json
from pathlib import Path

PUBLIC = Path(__file__).resolve().parents[3] / "shared" / "data"


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def _scene(duration, site, *crowds):
    return {"version": 1, "duration": duration, "seed": 1, "site": site, "crowds": list(crowds)}


def _stream(start, goal, people, radius=0.22, **more):
    return {"engine": "flow", "people": people, "radius": radius, "from": start, "to": goal, **more}


def _thesis_square(duration, **crowd):
    """Barut's (2017) setting: an open square of 128 m, crossed by people alone at 1 to 2 m/s."""
    walkers = {"engine": "ambient", "groups": "none", "speed": [1, 2], **crowd}
    return _scene(duration, {"bounds": [0, 0, 128, 128]}, walkers)


def _saturated(radius):
    return _thesis_square(300, people="max", start="empty", planner="weave", radius=radius)


def _bottleneck():
    """The measures of the Jülich run: 75 people, in a pen 5.6 m wide, leave by a bevelled gate of 0.5 m."""
    east = [[2, -3], [2, -1.1], [0.25, -1.1], [0.25, -0.15], [0.4, 0], [2.8, 0], [2.8, 7]]
    pen = east + [[-x, y] for x, y in reversed(east)]
    queue = _stream(box(-2.6, 0.4, 2.6, 6.4), box(-2, -3, 2, -1.5), 75, radius=0.17, speed=[1.1, 1.5])
    return _scene(120, {"walkable": pen}, queue)


def _counterflow():
    """150 from each end of a passage 8 m wide."""
    eastward = _stream(box(-29, -3.6, -12, 3.6), box(28.5, -4, 30, 4), 150)
    westward = _stream(box(12, -3.6, 29, 3.6), box(-30, -4, -28.5, 4), 150)
    return _scene(150, {"walkable": box(-30, -4, 30, 4)}, eastward, westward)


def _four_armies():
    """2,500 from each side of a field of 200 m, who meet in the middle."""

    def turned(polygon, quarters):
        return turned([[-y, x] for x, y in polygon], quarters - 1) if quarters else polygon

    start, goal = box(-82, -40, -42, 40), box(96, -40, 100, 40)
    streams = [_stream(turned(start, side), turned(goal, side), 2500) for side in range(4)]
    return _scene(60, {"walkable": box(-100, -100, 100, 100)}, *streams)


def _pillars():
    """Cuhaci's (2008) setting: 30 members in a walled square of 30 m, a third of it under pillars."""
    pillars = [(7, 7.5, 4.6), (23, 6.5, 4), (14.5, 15, 3.2), (7, 23.5, 4), (22.5, 22.5, 4.7)]
    pillars += [(15.4, 3.5, 1.8), (3.2, 15.8, 1.5), (26.5, 14, 1.7), (14.4, 26.6, 1.6)]
    site = {"walkable": box(0, 0, 30, 30), "obstacles": [{"circle": list(pillar)} for pillar in pillars]}
    return _scene(100, site, {"engine": "teams", "people": 30, "radius": 0.25, "speed": [1.5, 1.5]})


# A market place between four blocks, with a street to each side, a hall and a fountain.
BLOCKS = [
    [[0, 0], [58, 0], [55, 20], [30, 24], [24, 46], [0, 48]],
    [[80, 0], [128, 0], [128, 56], [106, 54], [100, 26], [82, 22]],
    [[128, 74], [128, 108], [68, 108], [70, 90], [102, 86], [108, 73]],
    [[44, 108], [0, 108], [0, 68], [22, 69], [28, 88], [46, 91]],
]
HALL, FOUNTAIN = {"polygon": [[36, 70], [50, 73], [48, 81], [34, 78]]}, {"circle": [88, 40, 3]}
MARKET = {
    "walkable": box(0, 0, 128, 108),
    "obstacles": [*({"polygon": block} for block in BLOCKS), HALL, FOUNTAIN],
    "entrances": [box(58, -1, 80, 1), box(127, 56, 129, 74), box(44, 107, 68, 109), box(-1, 48, 1, 68)],
}
# The Grote Markt of Breda, from public data, entered where its four streets reach the edge of the plan.
BREDA = {
    "walkable": str(PUBLIC / "sites" / "breda_grote_markt.wkt"),
    "entrances": [box(61, -1, 85, 1), box(127, 58, 129, 74), box(35, 107, 63, 109), box(-1, 44, 1, 71)],
}

SCENES = {
    "square-1000": _thesis_square(60, people=1000),
    "square-weave-050": _saturated(0.5),
    "square-weave-030": _saturated(0.3),
    "square-loop": _scene(
        20,
        {"bounds": [-32, -28, 32, 28], "obstacles": [{"circle": [4, -2, 4.5]}]},
        {"engine": "ambient", "people": 300, "loop": True},
    ),
    "market": _scene(30, MARKET, {"engine": "ambient", "people": 600}),
    "market-straight": _scene(
        30,
        {"bounds": [-10, -10, 138, 118], "obstacles": MARKET["obstacles"]},
        {"engine": "ambient", "people": 120, "planner": "straight"},
    ),
    "market-mixed": _scene(
        40,
        MARKET,
        _stream(box(60, 4, 78, 28), box(46, 106, 66, 108), 150, radius=0.3),
        {"engine": "teams", "people": 40, "teams": 2},
        {"engine": "ambient", "people": 300},
    ),
    "breda": _scene(30, BREDA, {"engine": "ambient", "people": 600}),
    "flow-bottleneck": _bottleneck(),
    "flow-counter": _counterflow(),
    "flow-10000": _four_armies(),
    "teams-pillars": _pillars(),
    "teams-2000": _scene(
        60,
        {"walkable": box(-75, -75, 75, 75)},
        {"engine": "teams", "people": 2000, "teams": 40, "radius": 0.25},
    ),
}


def written(name, folder):
    path = Path(folder, f"{name}.json")
    path.write_text(json.dumps(SCENES[name]), "utf-8")
    return path
