"""The peer for crowd speed: RVO2, through pyrvo, stepping as many people in the same area.

24 steps a second, 10 neighbours within 10 m, a 5 s horizon. Only the CPU time inside its step counts.
"""

import argparse
import math
import time

import numpy as np
import pyrvo

STEPS_A_SECOND = 10
NEIGHBOURS = 10
NEIGHBOUR_REACH = 10.0  # metres
HORIZON = 5.0  # seconds
SPEEDS = (0.9, 1.7)
STEPS_BETWEEN_AIMS = 12


def rvo_seconds(
    people: int, radius: float, area: float, duration: float, *, stretch: float | None = None, seed: int = 0
) -> float:
    """CPU seconds that RVO2 spends stepping `people` in a square of `area` m² for `duration` seconds.

    With `stretch`, only that many seconds are simulated and the time is scaled up to `duration`.
    Everyone walks to a random point and then picks another, so the density stays as it began.
    """
    random, side = np.random.default_rng(seed), math.sqrt(area)
    simulator = pyrvo.RVOSimulator(
        1 / STEPS_A_SECOND, NEIGHBOUR_REACH, NEIGHBOURS, HORIZON, HORIZON, radius, SPEEDS[1]
    )
    for place in _scatter(people, radius, side, random).tolist():
        simulator.add_agent(place)
    goals, speeds = random.uniform(0, side, (people, 2)), random.uniform(*SPEEDS, people)

    steps = max(1, round(min(stretch or duration, duration) * STEPS_A_SECOND))
    spent = 0.0
    for step in range(steps):
        if step % STEPS_BETWEEN_AIMS == 0:
            places = np.array([simulator.get_agent_position(i).to_tuple() for i in range(people)])
            arrived = np.hypot(*(goals - places).T) < 1.0
            goals[arrived] = random.uniform(0, side, (arrived.sum(), 2))
            ways = goals - places
            for person, velocity in enumerate((ways * (speeds / np.hypot(*ways.T))[:, None]).tolist()):
                simulator.set_agent_pref_velocity(person, velocity)
        began = time.process_time()
        simulator.do_step()
        spent += time.process_time() - began
    return spent * duration * STEPS_A_SECOND / steps


def _scatter(people: int, radius: float, side: float, random: np.random.Generator) -> np.ndarray:
    """A shaken lattice, row by row: nobody overlaps if there is room, and neighbours are near in memory."""
    across = math.ceil(math.sqrt(people))
    spacing = side / across
    slots = np.sort(random.choice(across * across, people, replace=False))
    play = max(spacing / 2 - radius, 0.0)
    return (np.column_stack(np.divmod(slots, across)) + 0.5) * spacing + random.uniform(
        -play, play, (people, 2)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=10_000)
    parser.add_argument("--radius", type=float, default=0.22)
    parser.add_argument("--area", type=float, default=40_000.0, help="square metres")
    parser.add_argument("--duration", type=float, default=60.0)
    parser.add_argument("--stretch", type=float, default=3.0, help="seconds to simulate, then scale")
    options = parser.parse_args()
    spent = rvo_seconds(
        options.people, options.radius, options.area, options.duration, stretch=options.stretch
    )
    each = spent / (options.people * options.duration * STEPS_A_SECOND)
    print("| people | shot | RVO2 | a person a step |\n| --- | --- | --- | --- |")
    print(f"| {options.people:,} | {options.duration:g} s | {spent:.2f} s | {each * 1e6:.2f} µs |")


if __name__ == "__main__":
    main()
