"""A brute-force check of a tracks file against its scene file, for tests and benchmarks.

It reads both files itself and imports nothing from Passerby, so that no fault can be in both.

| figure | meaning |
| --- | --- |
| `people`, `on_stage_mean`, `_min`, `_max`, `_last` | everyone; those present in the middle of each second |
| `overlapping_pairs`, `overlap_depth` | pairs on one storey who ever overlap by over 1 mm; the deepest |
| `wall_depth`, `off_floor` | the deepest that a body is in a wall or obstacle; people who leave the floor |
| `popped` | comings and goings in mid-shot, away from every entrance, start and goal |
| `speed_mean`, `speed_spread`, `speed_top` | mean and deviation over people; the fastest step |
| `turn_p95`, `surge_p95` | change of heading (degrees) and of speed from one second to the next |
| `detour_median` | length of a path over the distance between its ends |
| `rarest_direction` | share of walking time in the least used compass direction: 0.25 is even |
| `two_way` | share of walking time along the busiest axis that goes the rarer way: 0.5 is even |
| `keep_right` | share of head-on meetings within 2 m that leave the other on the left |
| `outflow` | people who leave a second, without the first and the last tenth |
| `group_shares` | share of groups of one, two, three and so on |
| `loop_seam` | the largest jump from the end of a loop to its start |
| `mesh_depth`, `ground_gap` | the deepest that a body is in a mesh; the farthest from the ground |
| `stacked_pairs`, `changed_level` | pairs who pass over one another; people who rise or fall 2.5 m |
| `stair_speed` | median horizontal speed on steep ground |
| `sitters`, `seats_used`, `seats_shared` | people who take a seat; seats taken; those that two hold at once |
| `seat_way` | the longest walk into or out of a seat, on which `mesh_depth` and `ground_gap` are not taken |

A figure is left out where there is too little to measure it on.
"""

import json
from pathlib import Path

import numpy as np

from .contacts import overlaps
from .layout import Layout
from .meshes import mesh_figures
from .people import People
from .seats import seat_figures
from .walking import gait_figures, passing_figures, presence_figures, seam

__all__ = ["Layout", "People", "is_clean", "measure", "overlaps"]

MOST_FOR_PASSING = 1000  # on stage at once: every pair is tried


def measure(scene_file, tracks_file):
    scene = json.loads(Path(scene_file).read_text("utf-8"))
    duration, layout, people = scene["duration"], Layout.read(scene_file), People.read(tracks_file)
    contacts = overlaps(people)
    figures = {"overlapping_pairs": contacts.pairs, "overlap_depth": contacts.depth}
    figures |= presence_figures(people, duration) | gait_figures(people) | seat_figures(people)
    figures |= layout.trespasses(people, duration) | mesh_figures(people, layout.ground, layout.props)
    if len(layout.ground):
        figures["stacked_pairs"] = contacts.stacked
    if figures["on_stage_max"] <= MOST_FOR_PASSING:
        figures |= passing_figures(people, duration)
    if any(crowd.get("loop") for crowd in scene["crowds"]):
        figures["loop_seam"] = seam(people, duration)
    return {name: np.round(value, 4).tolist() for name, value in figures.items()}


def is_clean(figures):
    limits = {"overlapping_pairs": 0, "off_floor": 0, "popped": 0, "wall_depth": 0.001}
    limits |= {"seats_shared": 0, "seat_way": 1.001}
    limits |= {"mesh_depth": 0.05, "ground_gap": 0.1} if "mesh_depth" in figures else {}
    return all(figures.get(name, 0) <= limit for name, limit in limits.items())
