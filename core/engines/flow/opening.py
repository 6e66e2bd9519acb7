"""How a simulation begins: on which cells, and with whom already under way."""

import math
from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from ... import limits
from ...errors import InputError
from ...geometry.region import Region
from ...nav.grid_layout import lay_grid
from ...tracks import Tracks
from ...work import Progress, Work
from ..crowd import Shot
from .cells import Cells
from .inflow import UnderWay
from .people import Streams
from .settings import FlowCrowd
from .simulation import Simulation
from .spawning import NoWayOut

USUAL_CELLS, MOST_CELLS = 50_000, 1_500_000
CELL_SIZES = (0.35, 1.0)  # metres
LONGEST_RUN_UP = 600.0  # seconds


def begin(crowds: Sequence[FlowCrowd], shot: Shot, before: Simulation | None = None) -> Work[Simulation]:
    """A simulation at time 0, or one that goes on from `before` under new settings.

    Raises InputError for a start or a goal that cannot work.
    """
    streams = Streams(crowds)
    if (count := sum(crowd.headcount for crowd in crowds)) > limits.PEOPLE:
        raise InputError(f"The flow crowds have {count:,} people. Use at most {limits.PEOPLE:,} in all.")
    *coarse, finest = _cell_sizes(streams, shot.site.floor.area)
    for cell in coarse:
        try:
            return (yield from _begin_on(cell, streams, shot, before))
        except NoWayOut:
            continue
    return (yield from _begin_on(finest, streams, shot, before))


def _begin_on(cell: float, streams: Streams, shot: Shot, before: Simulation | None) -> Work[Simulation]:
    if shot.site.floor.area / cell**2 * len(streams.leaders) > limits.GRID_CELLS:
        raise InputError(
            f"The flow needs more than {limits.GRID_CELLS:,} cells of {cell:g} m, counted once for each "
            "route. Use larger cells, fewer different streams or a smaller site, and check the scene's unit "
            "scale."
        )
    grid = yield from lay_grid(shot.site, cell, float(streams.radius.min()), float(streams.radius.max()))
    cells = Cells(**{item.name: getattr(grid, item.name) for item in fields(grid)})
    if not len(cells):
        raise NoWayOut("A person fits nowhere on the site. Lower the radius, or check the unit scale.")
    simulation = Simulation(streams, shot, cells)
    yield from simulation.potentials.survey(shot.duration)
    if before is None:
        yield from simulation.fill(0.0, (yield from _run_up(simulation)))
    else:
        yield from simulation.fill(before.time, _left_by(before, streams.crowds))
    return simulation


def _cell_sizes(streams: Streams, area: float) -> list[float]:
    """The cells to try, coarsest first."""
    if asked := [crowd.cell for crowd in streams.crowds if crowd.cell]:
        return [min(asked)]
    finest = math.sqrt(area * len(streams.leaders) / MOST_CELLS)
    small, large = (size * streams.scale for size in CELL_SIZES)
    usual = max(min(max(math.sqrt(area / USUAL_CELLS), small), large), min(finest, 4 * large))
    return [usual, usual / 2] if usual / 2 >= finest else [usual]


def _left_by(before: Simulation, crowds: Sequence[FlowCrowd]) -> dict[int, UnderWay]:
    """Streams are known by their names, and one that was renamed by its place in the list."""
    names, found = [crowd.name for crowd in before.streams.crowds], {}
    for stream, crowd in enumerate(crowds):
        old = names.index(crowd.name) if names.count(crowd.name) == 1 else stream
        if old < len(names) and (names[old] == crowd.name or len(names) == len(crowds)):
            people = before.people.select(before.people.stream == old)
            waiting = before.starts.waiting_in(old)
            gone = before.streams.crowds[old].headcount - len(people) - waiting
            found[stream] = UnderWay(people, gone, before.streams.crowds[old].placed)
    return found


def _run_up(simulation: Simulation) -> Work[dict[int, UnderWay]]:
    """Run the streams that open full, unseen and on their own, until their first people would be there."""
    crowds = simulation.streams.crowds
    running = [
        stream for stream, crowd in enumerate(crowds) if crowd.start == "full" and crowd.rate and crowd.people
    ]
    if not running:
        return {}
    seconds = max(1.0, *(_longest_walk(simulation, stream) for stream in running))
    early = []
    for stream in running:
        crowd, targets = crowds[stream], simulation.potentials.targets[simulation.streams.route[stream]]
        shifts = [target.shift(0.0) for target in targets]
        goals = [
            replace(goal, polygon=goal.polygon + np.array([shift.real, shift.imag]), path=None)
            for goal, shift in zip(crowd.goals, shifts, strict=True)
        ]
        # A short stream begins so late that its last person is just setting off.
        lasts = min(seconds, crowd.people / crowd.rate)
        people, delay = math.ceil(min(crowd.rate * lasts, crowd.people)), (seconds - lasts,) * 2
        early.append(
            replace(
                crowd,
                goals=tuple(goals),
                people=people,
                delay=delay,
                placed=None,
                placed_levels=(),
                arrival="leave",
            )
        )
    shot = replace(simulation.shot, duration=seconds, existing=Tracks.empty())
    warm = Simulation(Streams(early), shot, simulation.cells)
    yield from warm.potentials.survey(seconds)
    yield from warm.fill(0.0, {})
    while not warm.finished:
        progress = Progress(warm.steps_done / warm.steps, "Getting the stream under way")
        yield progress
        for _ in warm.step():
            yield progress
    warm.people.sets_off[:] = 0.0
    return {
        stream: UnderWay(warm.people.select(warm.people.stream == index))
        for index, stream in enumerate(running)
    }


def _longest_walk(simulation: Simulation, stream: int) -> float:
    """Seconds from a start to a goal for the slowest, with a little to spare."""
    crowd, route = simulation.streams.crowds[stream], simulation.streams.route[stream]
    value, centres = simulation.potentials.value[route], simulation.cells.centres
    starts = Region([[start.polygon] for start in crowd.starts]).contains(centres) & np.isfinite(value)
    cost = value[starts if starts.any() else np.isfinite(value)].max(initial=0.0)
    metres = cost / np.median(simulation.potentials.cost[route])
    return min(1.1 * float(metres) / crowd.speed[0], LONGEST_RUN_UP)
