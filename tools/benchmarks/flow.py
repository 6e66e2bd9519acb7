"""The flow engine's speed: beside RVO2 and scikit-fmm, as scenes grow, and in its longest slice."""

import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import skfmm
from measuring import longest_slice, print_scaling, scene_path, table, whole_command
from rvo import rvo_seconds

from passerby.core.formats.scene_file import read_scene
from passerby.core.nav.fast_marching import march
from passerby.core.scene import Scene
from passerby.core.work import finish

SIDE = 512
REPEATS = 7


def beside_rvo() -> Iterator[Sequence[object]]:
    path = scene_path("flow-10000")
    run, theirs = whole_command(path, check=False), rvo_seconds(10_000, 0.22, 200 * 200, 60, stretch=6)
    yield (
        "flow-10000",
        f"{run.seconds:.1f} s",
        f"{theirs:.1f} s",
        f"{theirs / run.seconds:.2f}x",
        f"{run.gigabytes:.2f} GB",
    )


def beside_skfmm() -> Iterator[Sequence[object]]:
    """The engine gives a cost for each way out of a cell. scikit-fmm and ambient routes take one for all."""
    numbers = np.pad(np.arange(SIDE * SIDE).reshape(SIDE, SIDE), 1, constant_values=SIDE * SIDE)
    neighbours = np.stack(
        [numbers[1:-1, 2:], numbers[1:-1, :-2], numbers[2:, 1:-1], numbers[:-2, 1:-1]]
    ).reshape(4, -1)
    y, x = np.mgrid[:SIDE, :SIDE]
    grounds = {"even": np.ones((SIDE, SIDE)), "rolling": 1.5 + np.sin(x / 30) * np.cos(y / 23)}
    goals = {"middle": (x == SIDE // 2) & (y == SIDE // 2), "side": x == 0, "corner": x + y == 0}
    for ground, cost in grounds.items():
        for name, goal in goals.items():
            theirs, one, four = _solve_thrice(neighbours, cost, goal)
            yield ground, name, f"{theirs * 1e3:.0f} ms", f"{theirs / one:.2f}x", f"{theirs / four:.2f}x"


def _solve_thrice(neighbours: np.ndarray, cost: np.ndarray, goal: np.ndarray) -> np.ndarray:
    front, speed, by_way = 1.0 - goal, 1 / cost, np.tile(cost.ravel(), (4, 1))
    solvers = (
        lambda: skfmm.travel_time(front, speed, order=1),
        lambda: finish(march(neighbours, cost.ravel(), np.flatnonzero(goal))),
        lambda: finish(march(neighbours, by_way, np.flatnonzero(goal))),
    )
    return np.min([[_seconds(solver) for solver in solvers] for _ in range(REPEATS)], axis=0)


def _seconds(run: Callable[[], object]) -> float:
    began = time.process_time()
    run()
    return time.process_time() - began


def hall(width: float, duration: float) -> Scene:
    """Two streams through a hall 30 m long: full at the start, and fed so that it stays full.

    The cell size is fixed, or a larger site would have the advantage of coarser cells.
    """

    def strip(left: float, right: float) -> list[list[float]]:
        return [[left, 0], [right, 0], [right, width], [left, width]]

    crowds = []
    for start, goal in ((strip(0, 2), strip(29, 30)), (strip(28, 30), strip(0, 1))):
        stream = {"engine": "flow", "radius": 0.22, "to": goal, "cell": 0.5}
        crowds.append(stream | {"from": strip(2, 28), "people": round(4 * width)})
        crowds.append(stream | {"from": start, "rate": width / 6, "people": round(width / 6 * duration)})
    return Scene.from_json({"duration": duration, "site": {"walkable": strip(0, 30)}, "crowds": crowds})


def main() -> None:
    table(["scene", "whole command", "RVO2", "as fast", "memory"], beside_rvo())
    table(
        ["512 x 512 cells", "goal", "scikit-fmm", "as fast, one cost", "as fast, four costs"], beside_skfmm()
    )
    print_scaling("flow", hall(60, 10), hall(600, 10), hall(60, 100))
    scenes = {
        name: read_scene(scene_path(name)) for name in ("flow-bottleneck", "flow-counter", "flow-10000")
    }
    table(
        ["scene", "longest slice"],
        ([name, f"{longest_slice(scene):.3f} s"] for name, scene in scenes.items()),
    )


if __name__ == "__main__":
    main()
