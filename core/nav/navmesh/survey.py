"""Every place on some meshes where a person could stand, and which of those places join."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ... import limits
from ...arrays import Bools, Ints
from ...errors import InputError
from ...geometry.lattice import Lattice, batches, label_parts
from ...geometry.region import Region
from ...work import Progress, Work, portion
from ..memo import Memo
from ..plan import SitePlan
from .faces import Faces, Plumb, gather_faces, plumb
from .heightfield import AgentLimits, Spans, build_spans
from .rim import Rim
from .span_graph import SpanGraph
from .storeys import APRON

CELLS = 1_000_000  # what a survey aims at, between the finest cell and the coarsest
FINEST, COARSEST = 0.05, 0.5  # metres
JOINING = Progress(0.9, "Joining the floors")


class NowhereToStandError(InputError):
    pass


@dataclass(frozen=True, kw_only=True, eq=False)
class Survey:
    faces: Faces
    lattice: Lattice
    agent: AgentLimits
    plumb: Plumb
    rim: Rim
    spans: Spans
    links: Ints  # (4, spans): the span a step away in each of the lattice's WAYS, or -1. They are mutual
    part: Ints  # equal for spans that a chain of links joins

    @cached_property
    def graph(self) -> SpanGraph:
        none = np.full((4, 1), -1, np.int32)
        return SpanGraph(self.lattice, self.spans.key, self.spans.z, np.hstack([self.links, none]))

    def only(self, chosen: Bools) -> "Survey":
        """For whole parts, which keep their numbers."""
        if chosen.all():
            return self
        number = np.append(np.where(chosen, chosen.cumsum(dtype=np.int32) - 1, -1), -1).astype(np.int32)
        links = np.stack([number.take(link[chosen]) for link in self.links])
        return replace(self, spans=self.spans.only(chosen), links=links, part=self.part[chosen])

    def without(self, dropped: Bools) -> Work["Survey"]:
        """For any spans. What is left may fall into more parts."""
        if not dropped.any():
            return self
        rest = self.only(~dropped)
        return replace(rest, part=(yield from label_parts(list(rest.links[:2]), JOINING)))


_surveys: Memo[Survey] = Memo(1)


def survey(plan: SitePlan, within: Region | None) -> Work[Survey]:
    """Of the plan's ground meshes, cut to a region if one is given."""
    shapes = [(mesh.vertices, mesh.triangles) for mesh in plan.ground], within and within.polygons
    sources = shapes, plan.max_slope, plan.step_height, plan.headroom
    return _surveys.recall(sources, lambda: _surveyed(plan, within))


def _surveyed(plan: SitePlan, within: Region | None) -> Work[Survey]:
    window = np.full(2, np.inf)
    low, high = (-window, window) if within is None else (within.low - APRON, within.high + APRON)
    faces = yield from gather_faces(plan.ground, low, high, Progress(0.0, "Reading the ground"))
    if not len(faces):
        raise NowhereToStandError(
            f"{_title(plan)} has no faces with any area. Give it width and depth."
            if within is None
            else f"{_title(plan)} has no faces inside the bounds. Move the bounds over it."
        )
    lattice = _lattice_for(faces, _title(plan))
    agent = AgentLimits.of(plan, lattice.cell)
    spans = yield from portion(build_spans(faces, lattice, agent, within), 0.05, 0.8)
    if not len(spans):
        raise nowhere_to_stand(plan, within)
    index = yield from plumb(faces, Progress(0.8, "Surveying the ground"))
    links = yield from _linked(spans, lattice, agent)
    return Survey(
        faces=faces,
        lattice=lattice,
        agent=agent,
        plumb=index,
        rim=Rim(plumb=index, lattice=lattice, agent=agent, within=within),
        spans=spans,
        links=links,
        part=(yield from label_parts(list(links[:2]), JOINING)),
    )


def nowhere_to_stand(plan: SitePlan, within: Region | None) -> InputError:
    return NowhereToStandError(
        f"{_title(plan)} has nowhere to stand{' inside the bounds' * (within is not None)}: all of it is "
        f"steeper than {plan.max_slope:g}°, or has less than {plan.headroom:g} m of headroom. Check that Z "
        "is up and that the scale is right, or change those settings."
    )


def _title(plan: SitePlan) -> str:
    names = ", ".join(f'"{mesh.name}"' for mesh in plan.ground[:3] if mesh.name)
    return f"The ground ({names}{', ...' * (len(plan.ground) > 3)})" if names else "The ground"


def _lattice_for(faces: Faces, title: str) -> Lattice:
    area = float(faces.area.sum())
    cell = min(max((area / CELLS) ** 0.5, FINEST), COARSEST)
    lattice = Lattice.over(faces.low.min(axis=1), faces.high.max(axis=1), cell)
    edges = float(faces.high.sum() - faces.low.sum()) / cell
    if max(area / cell**2, edges / 10, lattice.rows, lattice.columns) > limits.GRID_CELLS:
        raise InputError(
            f"{title} covers {area / 1e6:,.1f} km², and needs more than the limit of {limits.GRID_CELLS:,} "
            "cells. Cut it to smaller bounds, and check the scene's unit scale."
        )
    return lattice


def _linked(spans: Spans, lattice: Lattice, agent: AgentLimits) -> Work[Ints]:
    links = np.full((4, len(spans)), -1, np.int32)
    for forward, backward, stride in zip(links[:2], links[2:], lattice.strides, strict=False):
        for batch in batches(len(spans)):
            yield JOINING
            forward[batch] = there = spans.near(spans.key[batch] + stride, spans.z[batch], agent.climb)
            backward[there[there >= 0]] = batch.start + np.flatnonzero(there >= 0)
        forward[backward.take(forward) != np.arange(len(spans))] = -1
    return links
