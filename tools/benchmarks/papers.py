"""The table of Barut's thesis (2017) and paper (2024): how many walkers each planner keeps on stage.

A square of 128 m is filled from empty for five minutes, at 1 to 2 m/s. A quick run makes a share of the
papers' attempts. `--full` makes them all, which takes about an hour.
"""

import argparse
import math
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from passerby.core.engines.ambient.engine import prepare_journeys, set_stage
from passerby.core.engines.ambient.settings import AmbientCrowd
from passerby.core.engines.ambient.spawn_scheduler import SpawnScheduler
from passerby.core.engines.crowd import Shot
from passerby.core.nav.build import build_site
from passerby.core.nav.plan import SitePlan
from passerby.core.work import finish

SIDE, SECONDS = 128, 300
QUICK = 0.04  # of the papers' attempts


class Row(NamedTuple):
    planner: str
    attempts: float  # a second, in the papers
    published: str
    groups: str = "none"
    obstacles: bool = False


# The thesis gives no count for `segments`: 700 is a second over its 1.4 ms an attempt.
# Nor one for `random`, which gets as many as `straight`.
ROWS = {
    "random": Row("random", 1711, "straight holds 30 to 34% more"),
    "straight": Row("straight", 1711, "1,034 (most 1,231)"),
    "groups": Row("straight", 1867, "937 (most 978)", groups="average"),
    "segments": Row("segments", 700, "a little over 1,600"),
    "straight-obstacles": Row("straight", 1711, "16% fewer", obstacles=True),
    "segments-obstacles": Row("segments", 700, "18% fewer", obstacles=True),
}


def scattered() -> list[dict[str, Any]]:
    """Round and square obstacles 4 m across, one in each of nine blocks. The thesis gives no coordinates."""
    blocks = np.indices((3, 3)).reshape(2, -1).T
    centres = (blocks + np.random.default_rng(0).uniform(0.25, 0.75, blocks.shape)) * SIDE / 3
    square = np.array([(-2, -2), (2, -2), (2, 2), (-2, 2)])
    return [
        {"polygon": (centre + square).tolist()} if number % 2 else {"circle": [*centre.tolist(), 2]}
        for number, centre in enumerate(centres)
    ]


def fill(row: Row, share: float, seed: int) -> SpawnScheduler:
    """The papers' clock never stops, so a late path must be free to its end, not only to the shot's."""
    plan = {"bounds": [0, 0, SIDE, SIDE], "obstacles": scattered() if row.obstacles else []}
    shot = Shot(site=finish(build_site(SitePlan.from_json(plan))), duration=SECONDS, seed=seed)
    crowd = AmbientCrowd(
        people="max", radius=0.5, speed=(1, 2), start="empty", planner=row.planner, groups=row.groups
    )
    crowd = replace(crowd, arrival="earliest", ease=0)  # the thesis's own `segments`
    stage = replace(set_stage(crowd, shot), until=math.inf)
    scheduler = SpawnScheduler(stage, finish(prepare_journeys(stage, SECONDS)), SECONDS)
    scheduler.attempts_a_second = row.attempts * share
    finish(scheduler.run())
    return scheduler


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--share", type=float, default=QUICK, help="of the papers' attempts")
    parser.add_argument("--full", dest="share", action="store_const", const=1.0, help="the same as --share 1")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args(arguments)
    print("| row | attempts a second | mean on stage | most | ms an attempt | published mean |")
    print("| --- " * 6 + "|")
    for name in options.rows:
        began = time.process_time()
        scheduler = fill(ROWS[name], options.share, options.seed)
        people, attempts = scheduler.headcount.people, scheduler.planner.attempts
        print(
            f"| {name} | {attempts / SECONDS:,.0f} | {people.mean():,.0f} | {people.max():,} "
            f"| {1e3 * (time.process_time() - began) / attempts:.2f} | {ROWS[name].published} |",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1:])
