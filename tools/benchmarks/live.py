"""Live: how soon an edit among 200 people is answered, and in how long slices."""

import sys
import time
from collections.abc import Callable

import bpy
import numpy as np
from measuring import ROOT, scene_path, table

import passerby
from passerby.addon import api
from passerby.addon.directing.editing import moving
from passerby.addon.directing.following import following
from passerby.addon.directing.takes import stored
from passerby.addon.generating import generating
from passerby.addon.scene.stage import Stage
from passerby.core.work import Work

sys.path.append(str(ROOT / "tests/helpers"))
from directing_support import block, changed

PEOPLE, FRAMES = 200, 250


def timed(work: Work[object]) -> tuple[float, float]:
    """CPU seconds in all, with Blender's evaluation of the frame that then shows; and the longest step."""
    marks = [time.process_time()]
    marks += [time.process_time() for _ in work]
    marks.append(time.process_time())
    bpy.context.view_layer.update()
    steps = np.diff([*marks, time.process_time()])
    return float(steps.sum()), float(steps.max())


def opened(place: str) -> bpy.types.Object:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    if place == "open square":
        crowd = api.add_crowd()
        crowd.scale = 2.5, 2.5, 1
        bpy.context.view_layer.update()
        for _ in range(4):
            api.add_entrance(crowd).object.scale.x = 4
    else:
        (crowd,) = api.import_setup(scene_path(place))
    bpy.context.scene.frame_end, crowd.passerby.ambient.people = FRAMES, PEOPLE
    return crowd


def measure(place: str) -> list[list[object]]:
    crowd = opened(place)
    stage, group, kiosk = Stage.of(), crowd.passerby.ambient, block(bpy, "Kiosk", (3, 3, 2.5), (-500, 0, 0))
    api.add_obstacles(crowd, kiosk)
    api.generate(crowd)  # so that the people are modelled
    full, _ = timed(generating(stage, crowd))
    people, feet, _ = stored(crowd).at(0.0)
    central = np.linalg.norm(feet - feet.mean(axis=0), axis=1).argsort()
    person, door = int(stored(crowd).ids[people[central[0]]]), crowd.passerby.site.entrances[0].object
    edits: dict[str, Callable[[], Work[object] | None]] = {
        "move a person by 1 m": lambda: moving(stage, crowd, [person], (1.0, 0.0)),
        "put a kiosk in the way": lambda: setattr(kiosk, "location", feet[central[30]]),
        "move it by 2 m": lambda: setattr(kiosk.location, "x", kiosk.location.x + 2),
        "move an entrance by 2 m": lambda: setattr(door.location, "x", door.location.x + 2),
        "20 people fewer": lambda: setattr(group, "people", PEOPLE - 20),
        "20 people more": lambda: setattr(group, "people", PEOPLE),
    }
    rows = []
    for name, edit in edits.items():
        before = stored(crowd)
        seconds, longest = timed(edit() or following(stage, crowd))
        touched = f"{len(changed(before, stored(crowd)))} of {len(before)}"
        rows.append([place, name, touched, f"{seconds:.2f}", f"{seconds / full:.2f}", f"{longest:.3f}"])
    return rows


def main() -> None:
    passerby.register()
    try:
        table(
            ["site", "edit", "changed", "seconds (0.5)", "against Generate", "longest step (0.1)"],
            (row for place in ("open square", "market") for row in measure(place)),
        )
    finally:
        passerby.unregister()


if __name__ == "__main__":
    main()
