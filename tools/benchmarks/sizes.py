"""Time against crowd size, for each engine and for RVO2. With a file name, it is also plotted there."""

import sys
from dataclasses import replace

from ambient import SQUARE, square
from measuring import seconds_for, table
from rvo import rvo_seconds

from passerby.core.scene import Scene

SIZES = (100, 300, 1000, 3000, 10_000)
DURATION, RADIUS = 30.0, 0.3


def on_the_square(people: int, engine: str) -> Scene:
    """All at the density of `square-1000`. The flow walks from the western half to the eastern edge."""
    scene = square(people / 1000, DURATION)
    side = SQUARE * (people / 1000) ** 0.5
    crowd: dict[str, object] = {"engine": engine, "people": people, "radius": RADIUS}
    if engine == "flow":
        crowd["from"] = [[1, 1], [side / 2, 1], [side / 2, side - 1], [1, side - 1]]
        crowd["to"] = [[side - 2, 1], [side - 1, 1], [side - 1, side - 1], [side - 2, side - 1]]
    elif engine == "teams":
        crowd["teams"] = people // 50
    return scene if engine == "ambient" else replace(scene, crowds=[crowd])


def plot(times: dict[str, list[float]], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.8), layout="tight")
    axes = figure.subplots()
    for name, seconds in times.items():
        axes.loglog(SIZES, seconds, "k--" if name == "RVO2" else "o-", label=name)
    axes.set(xlabel="people", ylabel=f"CPU seconds for a {DURATION:g} s shot")
    axes.set_xticks(SIZES, [f"{size:,}" for size in SIZES])
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    times = {
        engine: [seconds_for(on_the_square(people, engine)) for people in SIZES]
        for engine in ("ambient", "flow", "teams")
    }
    times["RVO2"] = [rvo_seconds(n, RADIUS, SQUARE**2 * n / 1000, DURATION, stretch=10) for n in SIZES]
    table(["people", *map(str, SIZES)], ([name, *(f"{s:.2f} s" for s in row)] for name, row in times.items()))
    if len(sys.argv) > 1:
        plot(times, sys.argv[1])


if __name__ == "__main__":
    main()
