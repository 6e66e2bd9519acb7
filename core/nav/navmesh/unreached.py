"""Floors that nobody can get to, and the likely reason, judged where they come nearest to one in use."""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, lowest_of_each
from ...geometry.lattice import WAYS, find
from ...geometry.plane import length
from ...geometry.proximity import points_within
from ...work import Progress, Work
from ..plan import SitePlan
from ..site import Unreached
from .survey import Survey

SMALLEST, SMALLEST_STOREY = 8.0, 25.0  # square metres: less is furniture, or a treetop
LOOKED_AT, NAMED = 16, 5  # of the largest floors
TRIED = 20  # places where a ceiling seems low
FARTHEST = 3.0  # metres in plan between two floors that may have been meant to join
HIGHEST_STEP = 1.2  # metres; past it nobody meant people to climb
WIDEST_GAP = 1.5  # metres
LOWEST_CEILING = 1.2  # metres; anything lower is in the way, and no ceiling
SPACING = 0.25  # metres between the points of an outline that are tried
SOUNDINGS = np.linspace(0.0, 1.0, 26)[1:-1, None]
PROGRESS = Progress(1.0, "Looking for floors that are cut off")


class _Rims(NamedTuple):
    span: Ints
    place: Floats  # (x, y, z)


def unreached_floors(survey: Survey, chosen: Bools, plan: SitePlan) -> Work[list[Unreached]]:
    spans, part, cell = survey.spans, survey.part, survey.lattice.cell
    area = np.bincount(part) * cell**2
    area[part[chosen]] = 0.0
    if area.max() < SMALLEST:
        return []
    yield PROGRESS
    way, rim = np.nonzero(survey.links < 0)
    used, used_keys = _thinned(survey, rim[chosen[rim]]), spans.key[chosen]
    found: list[Unreached] = []
    is_indoors = bool(spans.roofed[chosen].mean() > 0.6)
    for number in np.argsort(-area, kind="stable")[:LOOKED_AT].tolist():
        if area[number] < SMALLEST or len(found) == NAMED:
            break
        yield PROGRESS
        own, sides = np.flatnonzero(part == number), part[rim] == number
        cause = _cause(survey, _thinned(survey, rim[sides]), used, plan, is_indoors)
        if cause is None and area[number] >= SMALLEST_STOREY:
            over = own[find(used_keys, spans.key[own]) >= 0]
            # What covers most of the floors in use, with nothing above it, is their roof.
            is_roof = not spans.roofed[own].any() and len(over) > 0.6 * len(np.unique(used_keys))
            if len(over) > len(own) / 2 and spans.z[own].min() > spans.z[chosen].min() and not is_roof:
                remedy = "no stairs or ramp lead to it. Add some, or an escalator"
                cause = remedy, _places(survey, over[[len(over) // 2]])[0]
        if cause is not None:
            found.append(
                Unreached(
                    name=plan.ground[np.bincount(survey.faces.mesh[spans.face[own]]).argmax()].name,
                    area=float(area[number]),
                    level=float(np.median(spans.z[own])),
                    cause=cause[0],
                    place=cause[1],
                    outline=cell_sides(_places(survey, rim[sides]), WAYS[way[sides]] * cell),
                )
            )
    return found


def cell_sides(middles: Floats, outward: Floats) -> Floats:
    """(n, 2, 3): the side of each cell that faces its neighbour, which lies at `outward` from it."""
    out = np.column_stack([outward / 2, np.zeros(len(outward))])
    along = out[:, [1, 0, 2]]
    return np.stack([middles + out - along, middles + out + along], axis=1)


def _places(survey: Survey, span: Ints) -> Floats:
    return np.column_stack([survey.lattice.centres(survey.spans.key[span]), survey.spans.z[span]])


def _thinned(survey: Survey, span: Ints) -> _Rims:
    place = _places(survey, span)
    x, y, z = ((place - place.min(axis=0)) / SPACING).astype(np.int64).T
    kept = np.unique((x * (y.max() + 1) + y) * (z.max() + 1) + z, return_index=True)[1]
    return _Rims(span[kept], place[kept])


def _cause(
    survey: Survey, own: _Rims, used: _Rims, plan: SitePlan, is_indoors: bool
) -> tuple[str, Floats] | None:
    """Words, and the place that they speak of."""
    low, high = own.place.min(axis=0) - FARTHEST, own.place.max(axis=0) + FARTHEST
    near = np.flatnonzero(((used.place >= low) & (used.place <= high)).all(axis=1))
    mine, theirs = points_within(used.place[near, :2], own.place[:, :2], FARTHEST)
    apart = np.linalg.norm(own.place[mine] - used.place[near[theirs]], axis=1)
    best = lowest_of_each(mine, apart)
    best = best[apart[best].argsort(kind="stable")[:400]]
    mine, theirs = mine[best], near[theirs[best]]
    if not len(mine):
        return None
    start, span = used.place[theirs], own.place[mine] - used.place[theirs]
    run, rise, climb = length(span), np.abs(span[:, 2]), survey.agent.climb

    probes = (start[:, None] + span[:, None] * SOUNDINGS).reshape(-1, 3)
    probe, face, z = survey.plumb.hits(probes[:, :2])
    over = z - probes[probe, 2]
    floor, ceiling = np.full(len(probes), -np.inf), np.full(len(probes), np.inf)
    np.maximum.at(floor, probe[np.abs(over) <= climb], z[np.abs(over) <= climb])
    np.minimum.at(ceiling, probe[over > climb], z[over > climb])
    is_top = np.zeros(len(probes), bool)  # of a wall
    is_top[probe[(z == ceiling[probe]) & survey.faces.up[face]]] = True
    free = (ceiling - np.where(np.isfinite(floor), floor, probes[:, 2])).reshape(len(run), -1)
    missing = np.isinf(floor).reshape(free.shape).mean(axis=1)
    is_walled = (is_top.reshape(free.shape) & (free < plan.headroom)).any(axis=1)
    least = free.min(axis=1)
    hemmed = survey.spans.hemmed[np.stack([own.span[mine], used.span[theirs]])]
    upper_is_free = ~np.where(span[:, 2] > 0, hemmed[0], hemmed[1])

    low_ceiling = (missing == 0) & ~is_walled & (least > LOWEST_CEILING) & (least < plan.headroom)
    for pair in np.flatnonzero(low_ceiling & (rise <= climb + run * survey.agent.slope))[:TRIED]:
        # Soundings miss a sheer wall, and would take its window sills for a ceiling.
        waist = start[pair] + (0.0, 0.0, LOWEST_CEILING / 2)
        if survey.faces.block(waist, waist + span[pair]):
            continue
        words = f"the ceiling on the way is only {least[pair]:.2f} m high. Raise it, or lower Headroom"
        return words, start[pair] + span[pair] / 2
    gap = (missing > 0) & (least >= plan.headroom) & (run * missing <= WIDEST_GAP) & ~hemmed.all(axis=0)
    for pair in np.flatnonzero(
        gap & (rise <= 2 * climb) & ((rise <= climb) | (run > 3 * survey.lattice.cell + SPACING))
    )[:1]:
        words = f"there is a gap of about {max(run[pair] * missing[pair], 0.1):.1f} m. Close it with ground"
        return words, start[pair] + span[pair] / 2
    step = (rise > climb) & (rise <= HIGHEST_STEP) & (run <= 3 * survey.lattice.cell + SPACING)
    for pair in np.flatnonzero(step & upper_is_free)[:1]:
        words = f"there is a step of {rise[pair]:.2f} m. Add one between, or raise Step Height"
        return words, start[pair] + span[pair] / 2
    for pair in np.flatnonzero(is_indoors & hemmed.all(axis=0) & (rise <= climb) & (run < 1.0))[:1]:
        return "a wall or a shut door closes it off. Take the door out of the ground", start[pair] + span[
            pair
        ] / 2
    return None
