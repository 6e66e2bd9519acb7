"""Flow crowds against the Jülich recordings, over ten seeds, and beside JuPedSim."""

import json
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import jupedsim
import numpy as np
import shapely
from measuring import PUBLIC, ROOT, checked, checker, has_public_data, scene_path, table

from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.tracks import Tracks
from passerby.core.work import finish

sys.path.insert(0, str(ROOT / "tests/helpers"))
from flow_support import BOTTLENECK, CORRIDOR, corridor, evacuation, flow_through, reversals

SEEDS = range(1, 11)
PEER_STEP, PEER_STEPS_A_ROW = 0.01, 10  # JuPedSim's default step, in seconds


def corridors() -> Iterator[Sequence[object]]:
    for density, real in CORRIDOR.items():
        found, speed = np.mean([corridor(density, seed=seed) for seed in SEEDS], axis=0)
        yield (
            f"{density:.2f} /m²",
            f"{real:.2f} m/s",
            f"{found:.2f} /m²",
            f"{speed:.2f} m/s",
            f"{speed / real - 1:+.0%}",
        )


def ten_seeds(path: Path) -> Sequence[object]:
    results = [finish(generate(replace(read_scene(path), seed=seed))) for seed in SEEDS]
    figures = [checked(path, result.tracks) for result in results]
    flows = [flow_through(result.tracks) for result in results if "bottleneck" in path.name]
    return (
        path.stem,
        sum(int(outcome.figures["on_their_way"]) for result in results for outcome in result.outcomes),
        f"{max(result.tracks.gone.max() for result in results):.0f} s",
        *(max(each[key] for each in figures) for key in ("overlap_depth", "wall_depth", "off_floor")),
        f"{max(reversals(result.tracks) for result in results):.1f}",
        f"{min(flows):.2f} to {max(flows):.2f} (real: {BOTTLENECK})" if flows else "",
    )


def beside_jupedsim(name: str) -> Iterator[Sequence[object]]:
    path = scene_path(name)
    began = time.process_time()
    ours = finish(generate(read_scene(path))).tracks
    runs = {"Passerby": (ours, time.process_time() - began), "JuPedSim": jupedsim_tracks(path, ours)}
    for simulator, (tracks, seconds) in runs.items():
        figures, gone = checked(path, tracks), tracks.gone
        arrived = gone[gone < read_scene(path).duration - 0.2]
        rate = flow_through(tracks) if "bottleneck" in name else (len(arrived) - 1) / np.ptp(arrived)
        yield (
            name,
            simulator,
            f"{seconds:.1f} s",
            f"{len(arrived)} of {len(tracks)}",
            f"{rate:.2f} /s",
            *(figures[key] for key in ("overlapping_pairs", "overlap_depth", "wall_depth")),
        )


def jupedsim_tracks(path: Path, ours: Tracks) -> tuple[Tracks, float]:
    """Its collision-free speed model with its defaults, from our starting places; and its stepping time."""
    keys = json.loads(path.read_text())
    layout = checker.Layout.read(path)
    floor = layout.floor.difference(shapely.union_all([wall for wall in layout.walls if wall.area]))
    firsts = ours.position[ours.starts[:-1], :2]
    floor = next(part for part in shapely.get_parts(floor) if part.contains(shapely.Point(firsts[0])))
    simulation = jupedsim.Simulation(model=jupedsim.CollisionFreeSpeedModel(), geometry=floor, dt=PEER_STEP)
    random = np.random.default_rng(1)
    for index, crowd in enumerate(keys["crowds"]):
        goal = simulation.add_exit_stage(crowd["to"])
        journey = simulation.add_journey(jupedsim.JourneyDescription([goal]))
        slowest, fastest = crowd.get("speed", (0.9, 1.7))
        for place in firsts[ours.trait("crowd") == index].tolist():
            simulation.add_agent(
                jupedsim.CollisionFreeSpeedModelAgentParameters(
                    journey_id=journey,
                    stage_id=goal,
                    position=tuple(place),
                    radius=crowd["radius"],
                    desired_speed=slowest + (fastest - slowest) * random.beta(2, 2),
                )
            )
    paths: dict[int, list[Any]] = {}
    spent = 0.0
    while simulation.agent_count() and simulation.elapsed_time() < keys["duration"]:
        for agent in simulation.agents():
            paths.setdefault(agent.id, []).append((simulation.elapsed_time(), *agent.position))
        began = time.process_time()
        simulation.iterate(PEER_STEPS_A_ROW)
        spent += time.process_time() - began
    return Tracks.from_paths([np.array(rows) for rows in paths.values()], radius=ours.radius), spent


def main() -> None:
    table(["1.8 m corridor", "real", "density reached", "speed", "off by"], corridors())
    with tempfile.TemporaryDirectory() as folder:
        paths = [scene_path("flow-bottleneck"), scene_path("flow-counter")]
        if has_public_data("the office"):
            paths.append(Path(folder, "office evacuation.json"))
            paths[-1].write_text(json.dumps(evacuation(PUBLIC / "sites" / "office_rooms.wkt")))
        headings = [
            "worst of ten seeds",
            "not arrived",
            "last out",
            "overlap_depth",
            "wall_depth",
            "off_floor",
        ]
        table(
            [*headings, "reversals a minute", "people a second"],
            map(ten_seeds, paths),
        )
    table(
        ["scene", "simulator", "time", "arrived", "flow", "overlapping_pairs", "overlap_depth", "wall_depth"],
        (row for name in ("flow-bottleneck", "flow-counter") for row in beside_jupedsim(name)),
    )


if __name__ == "__main__":
    main()
