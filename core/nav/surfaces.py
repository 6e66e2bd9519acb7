"""Kinds of surface and painted density, and what they make a metre of walking cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints, lowest_of_each, offsets, spread
from ..errors import InputError, suggest
from ..geometry.lattice import Lattice, find, find_level
from ..geometry.region import Region
from ..geometry.rings import nest
from ..work import Progress, Work
from .navmesh.span_graph import SpanGraph, covered
from .plan import SURFACE_KINDS, Mesh, SurfacePlan

WALK, AVOID, ROAD, CROSSING, NEVER, MORE, FEWER, EVEN = range(8)
KINDS = tuple(SURFACE_KINDS)
COSTS = np.array([1.0, 5.0, 30.0, 1.0, 30.0, 0.4, 4.0, 1.0])  # of a metre
STRIPE_GAP = 0.7  # metres: road this near a crossing on both sides is part of it
FLAT_CELLS = 250_000  # on a site without meshes, about
READING = Progress(0.0, "Reading the surfaces")


@dataclass(frozen=True, kw_only=True, eq=False)
class SurfaceMap:
    """Cells in rising order of key, with one entry for each floor. Call it for the cost of a metre."""

    lattice: Lattice
    key: Ints
    z: Floats
    kind: Ints  # WALK to NEVER
    density: Ints  # MORE, FEWER or EVEN

    def __call__(self, points: Floats, z: Floats | None = None) -> Floats:
        return self._costs[self.locate(points, z)]

    def only(self, chosen: Bools) -> "SurfaceMap":
        return replace(
            self, **{name: getattr(self, name)[chosen] for name in ("key", "z", "kind", "density")}
        )

    def kind_at(self, points: Floats, z: Floats | None = None) -> Ints:
        return np.append(self.kind, WALK)[self.locate(points, z)]

    def locate(self, points: Floats, z: Floats | None = None) -> Ints:
        """The entry at each point, on the floor nearest to `z` or else the lowest; or -1."""
        keys = self.lattice.keys(points)
        return find(self.key, keys) if z is None else find_level(self.key, self.z, keys, z, np.inf)

    @cached_property
    def _costs(self) -> Floats:
        return np.append(COSTS[self.kind] * COSTS[self.density], 1.0)


class Paints:
    """Each mesh's faces of one material share a number, a paint, by which surfaces pick them."""

    def __init__(self, meshes: Sequence[Mesh]) -> None:
        slots = [mesh.materials or ("",) for mesh in meshes]
        firsts = offsets(np.array([len(names) for names in slots], np.int64))
        self.mesh = np.repeat(np.arange(len(meshes)), np.diff(firsts))
        self.mesh_names = np.array([meshes[index].name for index in self.mesh.tolist()], object)
        self.material_names = np.array([name for names in slots for name in names], object)
        self._starts = offsets(np.array([len(mesh.triangles) for mesh in meshes], np.int64))
        self._of_triangle = np.repeat(firsts[:-1], np.diff(self._starts))
        for mesh, start in zip(meshes, self._starts, strict=False):
            if mesh.material is not None:
                self._of_triangle[start : start + len(mesh.material)] += mesh.material

    def of(self, mesh: Ints, triangle: Ints) -> Ints:
        return self._of_triangle[self._starts[mesh] + triangle]

    def picked_by(self, surface: SurfacePlan) -> Bools:
        is_mesh = surface.mesh is not None
        name, names = (surface.mesh, self.mesh_names) if is_mesh else (surface.material, self.material_names)
        if not (picked := names == name).any():
            hint = suggest(str(name), sorted(set(names) - {""})) if any(names) else "Remove the surface."
            raise InputError(
                f'the ground has no {"mesh" if is_mesh else "material"} "{name}". {hint}', "surfaces"
            )
        return picked


def map_surfaces(
    surfaces: Sequence[SurfacePlan], graph: SpanGraph, paints: Paints, paint: Ints
) -> Work[SurfaceMap]:
    """`paint` is that of each span."""
    # For kinds and for density, the last surface that covers each paint and each span.
    of_paint, of_span = np.full((2, len(paints.mesh) + 1), -1), np.full((2, len(graph)), -1, np.int32)
    codes = np.array([*(KINDS.index(surface.kind) for surface in surfaces), WALK], np.int8)
    for index, surface in enumerate(surfaces):
        layer = int(codes[index] >= MORE)
        if surface.area is None and surface.dabs is None:
            of_paint[layer, :-1][paints.picked_by(surface)] = index
        else:
            yield READING
            of_span[layer, _under(surface, graph)] = index
    kind, density = codes[np.maximum(of_span, of_paint[:, paint])]
    if (kind == CROSSING).any() and (is_road := kind == ROAD).any():
        grown, _ = yield from graph.spread(graph.sides(kind == CROSSING)[0], STRIPE_GAP, is_road)
        is_near = np.isfinite(grown)
        shrunk, _ = yield from graph.spread(graph.sides(is_road & ~is_near)[0], STRIPE_GAP, is_road & is_near)
        kind[is_near & np.isinf(shrunk)] = CROSSING
    density[density == WALK] = EVEN
    return SurfaceMap(lattice=graph.lattice, key=graph.key, z=graph.z, kind=kind, density=density)


def map_level_surfaces(
    surfaces: Sequence[SurfacePlan], floor: Region, level: float
) -> Work[tuple[SurfaceMap, list[list[Floats]]]]:
    """On a site that is only an outline. With the map come the polygons in which nobody sets foot."""
    lattice = Lattice.over(floor.low, floor.high, max(0.1, (floor.area / FLAT_CELLS) ** 0.5))
    row, left, right = floor.row_spans(lattice.origin[1] + lattice.cell / 2, lattice.cell)
    first, past = np.ceil((np.stack([left, right]) - lattice.origin[0]) / lattice.cell - 0.5).astype(np.int64)
    graph = SpanGraph.level(lattice, np.unique(spread(row * lattice.columns + first, past - first)[1]), level)
    found = yield from map_surfaces(surfaces, graph, Paints(()), np.full(len(graph), -1))
    rings = (yield from graph.rings(found.kind == NEVER)).polygons(1.01 * lattice.cell)
    return found, nest(rings) if rings else []


def _under(surface: SurfacePlan, graph: SpanGraph) -> Ints:
    if surface.area is not None:
        spans = np.flatnonzero(covered(Region(surface.area), graph.lattice, graph.key))
        if surface.level is None:
            return spans
        return spans[lowest_of_each(graph.key[spans], np.abs(graph.z[spans] - surface.level))]
    assert surface.dabs is not None
    lattice, radius = graph.lattice, surface.radius
    place, reach = (surface.dabs[:, :2] - lattice.origin) / lattice.cell - 0.5, radius / lattice.cell
    bottom = np.ceil(place[:, 1] - reach).astype(np.int64)
    dab, row = spread(bottom, np.floor(place[:, 1] + reach).astype(np.int64) - bottom + 1)
    half = np.sqrt(np.maximum(reach**2 - (row - place[dab, 1]) ** 2, 0.0))
    columns = np.ceil(place[dab, 0] + np.stack([-half, half])).clip(0, lattice.columns).astype(np.int64)
    first, past = graph.key.searchsorted(row * lattice.columns + columns)
    run, under = spread(first, past - first)
    return under[np.abs(graph.z[under] - surface.dabs[dab[run], 2]) <= 1.0 + 0.3 * radius]
