"""Kinds of surface, guessed from names first and then from shape."""

import numpy as np

from ...arrays import Bools, Ints, sums
from ...geometry.rings import nest
from ...work import Work
from ..navmesh.right_floor import VOID, beyond
from ..navmesh.survey import Survey
from ..plan import SitePlan, SurfacePlan
from ..surfaces import AVOID, CROSSING, KINDS, ROAD, WALK, Paints
from .names import kind_of
from .roads import between_kerbs, striped

MOST = 0.85  # of a floor: what covers more is the set as a whole, whatever it is called
PAVEMENT = 2.0  # metres wide
SMALLEST = 0.2  # square metres


def named_surfaces(
    plan: SitePlan, survey: Survey, paints: Paints, paint: Ints, among: Bools
) -> list[SurfacePlan]:
    """For the meshes and materials that these spans lie on. A material says more than its object."""
    area = np.bincount(paint[among], minlength=len(paints.mesh)) * survey.lattice.cell**2
    faces = survey.faces
    upright = sums(faces.mesh, faces.steepness > 10, len(plan.ground))
    is_building = (upright > 200) & (upright > 0.4 * np.bincount(faces.mesh, minlength=len(plan.ground)))
    found = []
    for key, names in (
        ("mesh", np.where(is_building[paints.mesh], "", paints.mesh_names)),
        ("material", paints.material_names),
    ):
        distinct, which = np.unique(names.astype(str), return_inverse=True)
        for name, size in zip(distinct.tolist(), sums(which, area).tolist(), strict=True):
            if size >= SMALLEST and (kind := kind_of(name)):
                is_whole = (
                    key == "mesh" and size > MOST * area.sum() and (kind != "never" or len(distinct) == 1)
                )
                found += [] if is_whole else [SurfacePlan(kind=kind, **{key: name})]
    return found


def shaped_surfaces(
    survey: Survey, floor: Bools, kinds: Ints, is_named: Bools, paint_of_face: Ints
) -> Work[list[SurfacePlan]]:
    found, road = [], floor & (kinds == ROAD)
    if not road.any():
        road = (yield from between_kerbs(survey, floor, kinds != AVOID)) & ~(is_named & (kinds != CROSSING))
        if survey.graph.area(road) > 20:
            found.append((yield from area_of(survey, road, ROAD, "Road")))
    elif (margin := (yield from _margins(survey, road, floor & (kinds == WALK)))).any():
        found.append((yield from area_of(survey, margin, WALK, "Pavement")))
    if road.any() and not (kinds[floor] == CROSSING).any():
        for outline, level in striped(survey, road, paint_of_face):
            found.append(
                SurfacePlan(kind="crossing", area=((outline,),), level=round(level, 3), name="Crossing")
            )
    return found


def _margins(survey: Survey, road: Bools, pavement: Bools) -> Work[Bools]:
    """Where what is called road reaches from wall to wall, its pavements were given the same name."""
    span, way = survey.graph.sides(road)
    there = survey.graph.neighbours[way, span]
    if survey.spans.hemmed[span].sum() <= 0.6 * ((there >= 0) & pavement[there]).sum():
        return np.zeros(len(road), bool)
    is_edge = (there < 0) | pavement[there]
    is_edge[there < 0] = (yield from beyond(survey, span[there < 0], way[there < 0])) != VOID
    distance, _ = yield from survey.graph.spread(span[is_edge], PAVEMENT, road)
    return np.isfinite(distance)


def area_of(survey: Survey, spans: Bools, kind: int, name: str) -> Work[SurfacePlan]:
    rings = (yield from survey.graph.rings(spans)).polygons(1.01 * survey.lattice.cell)
    level = round(float(np.median(survey.spans.z[spans])), 3)
    return SurfacePlan(kind=KINDS[kind], area=tuple(map(tuple, nest(rings))), level=level, name=name)
