"""The congestion experiment of Cuhaci's thesis (2008) and his paper with Akgün, over ten seeds.

Thirty members start anywhere in a walled square of 30 m, and follow a random leader blindly for 100 s.
The square is open, or holds the pillars of `teams-pillars`. Twenty of the paper's pixels make a metre.
"""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from measuring import scene_path

from passerby.core.engines.teams.congestion import PIXELS
from passerby.core.engines.teams.engine import LASTING_JAM
from passerby.core.engines.teams.settings import TeamsCrowd
from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.work import finish

# The sources name these behaviours but give no weights or ranges.
BLIND = TeamsCrowd(
    people=30,
    radius=0.25,
    speed=(1.5, 1.5),
    behaviours=[
        "avoid_walls",
        "avoid_obstacles",
        "separation",
        {"behaviour": "wander", "who": "leader"},
        {"behaviour": "follow_leader", "who": "followers", "distance": 0.25},
    ],
    start="scattered",
    leader="random",
    hurry=1,
    patience=0,
    wait=False,
    perception=45,
    field_of_view=360,
    keep_clear=False,
)
METHODS: dict[str, tuple[dict[str, Any], tuple[str, str]]] = {
    "no recovery": ({"recovery": "none"}, ("", "")),
    "random": ({"recovery": "random"}, ("1.7", "3.4")),
    "farthest": ({"recovery": "farthest"}, ("1.2", "1.9")),
    "keep clear, and farthest": ({"keep_clear": True}, ("0", "0.3")),
}
THRESHOLDS = {5: "1.6", 10: "", 15: "", 20: "", 25: "7.7"}  # pixels, and the published changes
NAMES = ("leader_changes", "longest_jam", "jammed_share", "displacement", "score")


@cache
def repeat(pillars: bool, seeds: int, **settings: Any) -> dict[str, np.ndarray]:
    scene = read_scene(scene_path("teams-pillars"))
    site = scene.site if pillars else replace(scene.site, obstacles=())
    crowd = replace(BLIND, **settings)
    runs = [
        finish(generate(Scene(duration=100, seed=seed, site=site, crowds=[crowd]))).outcomes[0].figures
        for seed in range(1, seeds + 1)
    ]
    return {name: np.array([run[name] for run in runs]) for name in NAMES}


def cells(runs: dict[str, np.ndarray], published: str) -> str:
    changes, score = runs["leader_changes"], runs["score"]
    return (
        f"{changes.mean():.1f} ± {error(changes):.1f} | {published} | "
        f"{(runs['longest_jam'] >= LASTING_JAM).sum()} | {runs['jammed_share'].mean():.0%} | "
        f"{runs['displacement'].mean():.2f} m | {score.mean():.1f} ± {error(score):.1f} |"
    )


def error(values: np.ndarray) -> float:
    """The standard error of the mean."""
    return float(values.std(ddof=1) / len(values) ** 0.5)


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    seeds = parser.parse_args(arguments).seeds
    columns = "leader changes | published | runs with a lasting jam | time jammed | moved in 2 s | score |"
    print(f"| site | method | {columns}\n|{' --- |' * 8}")
    for pillars, site in enumerate(("open", "pillars")):
        for method, (settings, published) in METHODS.items():
            runs = repeat(bool(pillars), seeds, **settings)
            print(f"| {site} | {method} | {cells(runs, published[pillars])}", flush=True)
    print(f"\n| threshold | {columns}\n|{' --- |' * 7}")
    for pixels, changes in THRESHOLDS.items():
        threshold = pixels / PIXELS
        other = {} if threshold == BLIND.jam_threshold else {"jam_threshold": threshold}
        runs = repeat(True, seeds, recovery="farthest", **other)
        print(f"| {threshold:g} m ({pixels} px) | {cells(runs, changes)}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
