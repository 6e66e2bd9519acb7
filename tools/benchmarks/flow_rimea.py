"""A flow at its defaults against Weidmann's curve, real doors, and the tests of the RiMEA guideline.

The scenes are modelled on the guideline's tests of the same numbers; those not listed are left out.
"""

import sys
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from measuring import ROOT, table

from passerby.core.tracks import Tracks

sys.path.insert(0, str(ROOT / "tests/helpers"))
from buildings import slab, steps
from flow_support import box, corridor, door_flow, run, usual, walk, weidmann

Rows = Iterator[Sequence[object]]


def curve() -> Rows:
    for density in (0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0):
        found, speed = corridor(density, width=4, length=50)
        yield f"{found:.2f}", f"{weidmann(found):.2f}", f"{speed:.2f}", f"{speed - weidmann(found):+.2f}"


def doors() -> Rows:
    for width in (0.8, 1.2, 1.6):
        yield width, *(f"{door_flow(width, round(60 * width), degrees=angle):.2f}" for angle in (0, 30))


def tracks_of(floor: Any, crowd: dict[str, Any], duration: float, **options: Any) -> Tracks:
    return run(floor, crowd, duration=duration, **options).tracks


def passing(tracks: Tracks, x: float) -> np.ndarray:
    """When each person first gets as far as `x`."""
    paths = map(tracks.path, range(len(tracks)))
    return np.sort([np.interp(x, np.maximum.accumulate(path[:, 1]), path[:, 0]) for path in paths])


def one_walker() -> Rows:
    alone = {"placed": [[1, 1]], "speed": [1.33, 1.33]}
    seconds = tracks_of(box(0, 0, 42, 2), usual([], box(41, 0, 42, 2), 0, **alone), 40).gone[0]
    yield "1: 40 m at 1.33 m/s", "26 to 34 s", f"{seconds:.1f} s", 26 <= seconds <= 34
    for name, low, high in (("2: up", 0, 5), ("3: down", 5, 0)):
        stair = steps(3, 11.7, 0, 2, 0, 5, 29) if high else steps(11.7, 3, 0, 2, 0, 5, 29)
        site = {"ground": [slab(0, 0, 3, 2, low), *stair, slab(11.7, 0, 15, 2, high)]}
        tracks = tracks_of(site, usual([], box(14, 0, 15, 2), 0, **alone), 40)
        speed = 7 / (passing(tracks, 11) - passing(tracks, 4))[0]
        yield f"{name} a stair", "0.55 to 0.8 m/s in plan", f"{speed:.2f} m/s", 0.55 <= speed <= 0.8


def a_few() -> Rows:
    tracks = tracks_of(box(0, 0, 8, 5), usual(box(0, 0, 6, 5), box(7.5, 2, 8, 3), 10, delay=[10, 100]), 115)
    moved = (np.abs(path - path[0]) > 0.3 for path in (walk(tracks, one) for one in range(10)))
    begins = np.array([away.argmax() / 4 for away in moved])
    found = f"{begins.min():.0f} to {begins.max():.0f} s"
    yield "5: waits before setting off", "10 to 100 s", found, 10 <= begins.min() <= begins.max() <= 101

    floor = [[0, 0], [12, 0], [12, 12], [10, 12], [10, 2], [0, 2]]
    tracks = tracks_of(floor, usual(box(0, 0, 6, 2), box(10, 11.5, 12, 12), 20), 50)
    places = np.concatenate([walk(tracks, one, 0.05) for one in range(20)])
    is_clear = not ((places.real < 10) & (places.imag > 2)).any()
    arrived = int((tracks.gone < 50).sum())
    yield "6: 20 round a corner", "all, and none through it", arrived, arrived == 20 and is_clear

    apart = [[1, y] for y in np.arange(2.0, 200, 4)]
    tracks = tracks_of(box(0, 0, 20, 200), usual([], box(19, 0, 20, 200), 0, placed=apart), 6)
    speeds = tracks.at(5.0)[2][:, 0]
    found = f"{speeds.min():.2f} to {speeds.max():.2f}, mean {speeds.mean():.2f}"
    yield "7: speeds of 50", "0.9 to 1.7 m/s", found, 0.89 <= speeds.min() < speeds.max() <= 1.7


def crowds() -> Rows:
    def last_out(sides: Sequence[int]) -> float:
        walls = [box(a, y, b, y + 0.3) for y in (-0.3, 20) for a, b in ((-1, 7), (8, 22), (23, 31))]
        exits = [box(x - 1, y, x + 2, y + 0.5) for y in sides for x in (7, 22)]
        crowd = usual(box(0, 0, 30, 20), exits, 1000)
        return float(tracks_of(box(0, -2, 30, 22.5), crowd, 400, obstacles=walls).gone.max())

    four, two = last_out((-2, 22)), last_out((-2,))
    yield (
        "9: 1,000 by two exits, against four",
        "about twice as long",
        f"{two:.0f} s, {four:.0f} s",
        1.7 < two / four < 2.3,
    )

    walls = [box(10, -1, 15, 4.5), box(10, 5.5, 15, 11), box(25, -1, 25.3, 4.5), box(25, 5.5, 25.3, 11)]
    tracks = tracks_of(
        box(0, 0, 28, 10), usual(box(0, 0, 6, 10), box(27, 0, 28, 10), 150), 160, obstacles=walls
    )
    first, second = (np.mean(passing(tracks, x + 0.5) - passing(tracks, x - 3)) for x in (10, 25))
    found = f"{first:.0f} s and {second:.0f} s for 3.5 m"
    yield "12: two bottlenecks in a row", "a jam at the first only", found, first > 3 * second

    def through(floor: Any, goal: Any) -> float:
        return float(tracks_of(floor, usual(box(0, 0, 10, 20), goal, 500), 160).gone.mean())

    bend = through([[0, 0], [54, 0], [54, 50], [34, 50], [34, 20], [0, 20]], box(34, 49, 54, 50))
    short, long = (through(box(0, 0, length, 20), box(length - 1, 0, length, 20)) for length in (64, 104))
    found = f"{short:.0f} s, {bend:.0f} s, {long:.0f} s"
    yield "15: 500 round a corner", "between its inner and outer length", found, short < bend < long


def main() -> None:
    table(["people/m² (test 4)", "Weidmann, m/s", "Passerby", "off by"], curve())
    table(["door, m", "people/s/m", "turned by 30°"], doors())
    rows = (row for tests in (one_walker, a_few, crowds) for row in tests())
    table(
        ["RiMEA test", "expected", "found", "holds"], ((*row[:3], "yes" if row[3] else "NO") for row in rows)
    )


if __name__ == "__main__":
    main()
