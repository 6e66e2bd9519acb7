"""The flow engine: run every stream to the end of the shot, and say how each fared."""

from collections.abc import Sequence

import numpy as np

from ...errors import counted
from ...tracks import Tracks
from ...work import Progress, Work, portion
from ..crowd import Outcome, Shot
from .opening import begin
from .settings import FlowCrowd
from .simulation import STAGE, Simulation

STUCK = 10.0  # seconds without headway


def simulate_flow(crowds: Sequence[FlowCrowd], shot: Shot) -> Work[list[Outcome]]:
    simulation = yield from portion(begin(crowds, shot), 0.0, 0.03)
    while not simulation.finished:
        progress = Progress(0.03 + 0.95 * simulation.steps_done / simulation.steps, STAGE)
        yield progress
        for _ in simulation.step():
            yield progress
    outcomes = []
    for stream in range(len(crowds)):
        tracks = yield from portion(simulation.tracks(stream), 0.98, 0.98)
        outcomes.append(_outcome(simulation, stream, tracks))
    return outcomes


def _outcome(simulation: Simulation, stream: int, tracks: Tracks) -> Outcome:
    crowd, people = simulation.streams.crowds[stream], simulation.people
    own = slice(*simulation.starts.firsts[stream : stream + 2])
    times = simulation.arrivals.times[own]
    times = times[~np.isnan(times)]
    on_their_way, absent = len(tracks) - len(times), crowd.headcount - len(tracks)
    summary = f"{counted(len(tracks))}: {len(times):,} arrived"
    summary += f", {on_their_way:,} still on their way at the end" if on_their_way else ""
    figures: dict[str, float | str] = {
        "people": len(tracks),
        "arrived": len(times),
        "on_their_way": on_their_way,
        "never_came": absent,
        "cell": simulation.cells.cell,
    }
    if len(times):
        figures["last_arrival"] = float(times.max())
        if len(times) == crowd.headcount:
            summary += f", the last after {times.max():.1f} s"

    if outside := int(simulation.arrivals.stood_round[own].sum()):
        summary += f". {outside:,} of them stand outside the goal"
    warnings = simulation.starts.warnings[stream] + simulation.arrivals.warnings[stream]
    if absent:
        inflows = [inflow for inflow in simulation.starts.inflows if inflow.people.stream[0] == stream]
        late = sum(
            int((inflow.people.sets_off[inflow.admitted :] < simulation.time - 1).sum()) for inflow in inflows
        )
        cause = (
            "their start region was too crowded. Enlarge it or lower the rate"
            if late
            else "the shot ended first. Raise the rate or lengthen the shot"
        )
        warnings.append(
            f"{absent:,} of the {crowd.headcount:,} people of {crowd.title(stream)} never came: {cause}."
        )
    touched = simulation.touched[own][~np.isnan(simulation.touched[own])]
    if len(touched):
        warnings.append(
            f"{counted(len(touched))} of {crowd.title(stream)} could not get out of the way of a hero, a "
            f"zone or an earlier crowd, the first after {touched.min():.1f} s. Leave them more room, or "
            "generate the flow first."
        )
    on_the_way = np.isnan(simulation.arrivals.times[people.number])
    stuck = people.place[(people.stream == stream) & on_the_way & (people.stalled > STUCK)]
    if len(stuck):
        warnings.append(
            f"{counted(len(stuck))} of {crowd.title(stream)} had not moved for {STUCK:g} s at the end, one "
            f"of them at ({stuck[0].real:.1f}, {stuck[0].imag:.1f}). If that is no queue that you meant, "
            "widen the way there."
        )
    return Outcome(tracks=tracks, summary=summary, warnings=tuple(warnings), figures=figures)
