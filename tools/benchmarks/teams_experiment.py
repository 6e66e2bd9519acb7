"""The congestion experiment of Cuhaci's thesis (2008) and his paper with Akgün, under their conditions.

Thirty point masses start anywhere in a walled square of 600 px, and follow a random leader blindly at up to
100 px/s for 2,500 frames, which are 30 s. Every 50 frames their mean displacement is measured, and while it
is under the threshold a new leader is chosen, unless the last one still has grace.

The engine's own behaviours move them, at twenty pixels to the metre and with time stretched so that the top
speed is 1.5 m/s. All the runs of a set-up are one simulation, each a team in a square of its own.
"""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from measuring import scene_path, table

from passerby.core.engines.crowd import Shot
from passerby.core.engines.teams.congestion import PIXELS, Watch, heading_differences, score
from passerby.core.engines.teams.settings import TeamsCrowd
from passerby.core.engines.teams.stepping import advance
from passerby.core.engines.teams.world import World
from passerby.core.formats.scene_file import read_scene
from passerby.core.nav.build import build_site
from passerby.core.nav.plan import SitePlan
from passerby.core.work import finish

MEMBERS, FRAMES, WINDOW, SIDE, SPEED = 30, 2500, 50, 600 / PIXELS, 1.5
FRAME = 30 / FRAMES * (100 / PIXELS) / SPEED  # seconds
GAP = 6.0  # metres between two squares, which nobody senses across

# The sources name these behaviours but give no weights, ranges or sizes.
BLIND = TeamsCrowd(
    radius=0.25,
    speed=(SPEED, SPEED),
    behaviours=[
        "avoid_walls",
        "avoid_obstacles",
        "separation",
        {"behaviour": "wander", "who": "leader"},
        {"behaviour": "follow_leader", "who": "followers", "distance": 0.25},
    ],
    hurry=1,
    patience=0,
    wait=False,
    field_of_view=360,
    keep_clear=False,
)


class Trial(NamedTuple):
    pillars: bool
    recovery: str = "farthest"
    keep_clear: bool = False
    threshold: int = 10  # pixels
    grace: int = 100  # frames


PUBLISHED = {
    Trial(False, "none"): "jams for good",
    Trial(False, "random"): "1.7",
    Trial(False): "1.2",
    Trial(False, keep_clear=True): "0",
    Trial(True, "none"): "jams for good",
    Trial(True, "random"): "3.4",
    Trial(True): "1.9; 2.4 in the sweep",
    Trial(True, keep_clear=True): "0.3",
    **{Trial(True, threshold=pixels): n for pixels, n in ((5, "1.6"), (15, "3.0"), (20, "4.2"), (25, "7.7"))},
    **{
        Trial(True, grace=frames): n
        for frames, n in ((30, "4.6 in the first jam"), (50, ""), (75, ""), (125, ""))
    },
}


@cache
def squares(pillars: bool, runs: int) -> Any:
    """A row of squares, with a wall of obstacle between each two."""

    def box(left: float, right: float, margin: float = 0.0) -> list[list[float]]:
        return [[left, -margin], [right, -margin], [right, SIDE + margin], [left, SIDE + margin]]

    layout = read_scene(scene_path("teams-pillars")).site.to_json()["obstacles"] if pillars else []
    lefts = (np.arange(runs) * (SIDE + GAP)).tolist()
    obstacles: list[Any] = [{"polygon": box(left - GAP, left, 1)} for left in lefts[1:]]
    circles = [each["circle"] for each in layout]
    obstacles += [{"circle": [x + left, y, radius]} for left in lefts for x, y, radius in circles]
    return finish(
        build_site(SitePlan.from_json({"walkable": box(0, lefts[-1] + SIDE), "obstacles": obstacles}))
    )


def scattered(trial: Trial, runs: int) -> World:
    """Every trial on a site has the same starts and first leaders."""
    crowd = replace(
        BLIND,
        people=MEMBERS * runs,
        teams=runs,
        leader="random",
        recovery=trial.recovery,
        keep_clear=trial.keep_clear,
    )
    site, random = squares(trial.pillars, runs), np.random.default_rng(1)
    world = World([crowd], Shot(site=site, duration=FRAMES * FRAME, seed=1), solid=False)
    members, world.step = world.members, FRAME
    while len(who := np.flatnonzero(~members.present)):
        rows = random.uniform(0, SIDE, (len(who), 2)) + np.outer(members.team[who], [SIDE + GAP, 0])
        members.place[who], members.present[who] = rows @ [1, 1j], site.has_room(rows, crowd.radius + 0.02)
    members.heading[:] = np.exp(2j * np.pi * random.random(len(members)))
    world.roster.reform(np.arange(runs), world.randoms)
    return world


def perform(trial: Trial, runs: int, frames: int = FRAMES) -> dict[str, np.ndarray]:
    """For each run. The test of a jam is the sources' own, with none of the engine's exceptions."""
    world = scattered(trial, runs)
    members, watch = world.members, Watch(world, 0)
    began, jammed, is_over = members.place.copy(), np.zeros(runs, bool), np.zeros(runs, bool)
    changes, first, grace_until = np.zeros((3, runs))
    jams, moves, scores = [], [], []
    for frame in range(1, frames + 1):
        finish(advance(world))
        if frame % WINDOW == 0:
            place = members.place.reshape(runs, MEMBERS)
            moved = np.abs(members.place - began).reshape(runs, MEMBERS).mean(axis=1)
            spread = np.abs(place - place.mean(axis=1, keepdims=True)).mean(axis=1) * MEMBERS / (MEMBERS - 1)
            began, jammed = members.place.copy(), moved * PIXELS < trial.threshold
            is_over |= (changes > 0) & ~jammed
            jams.append(jammed)
            moves.append(moved * PIXELS)
            scores.append(
                score(moved, spread, heading_differences(members.team, np.angle(members.heading), runs))
            )
        if trial.recovery != "none":
            due = jammed & (grace_until <= frame)
            watch.replace_leaders(np.flatnonzero(due))
            changes, first, grace_until[due] = changes + due, first + (due & ~is_over), frame + trial.grace
    means = {
        "jammed": 100 * np.mean(jams, axis=0),
        "moved": np.mean(moves, axis=0),
        "score": np.mean(scores, axis=0),
    }
    return {"changes": changes, "first": first[first > 0], "stuck": np.all(jams[-10:], axis=0), **means}


def interval(values: np.ndarray, digits: int = 1) -> str:
    """The mean, with its 95% confidence interval."""
    if len(values) < 2:
        return ""
    return f"{values.mean():.{digits}f} ± {2 * values.std(ddof=1) / len(values) ** 0.5:.{digits}f}"


def row(trial: Trial, runs: int) -> list[str]:
    found = perform(trial, runs)
    method = "keep clear" if trial.keep_clear else trial.recovery
    method += f", threshold {trial.threshold}" * (trial.threshold != 10) + f", grace {trial.grace}" * (
        trial.grace != 100
    )
    return [
        "pillars" if trial.pillars else "open",
        method,
        PUBLISHED[trial],
        *(interval(found[name]) for name in ("changes", "first")),
        f"{found['stuck'].sum()}",
        interval(found["jammed"], 0),
        *(interval(found[name]) for name in ("moved", "score")),
    ]


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=40, help="runs of each set-up")
    runs = parser.parse_args(arguments).seeds
    columns = (
        "site|method|published|leader changes|in the first jam|runs that end stuck|% jammed|px moved|score"
    )
    table(columns.split("|"), (row(trial, runs) for trial in PUBLISHED))


if __name__ == "__main__":
    main(sys.argv[1:])
