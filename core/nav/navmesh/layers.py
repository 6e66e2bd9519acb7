"""Of all the places to stand (streets, roofs, bridges, cellars), the one layer that people will use."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, lowest_of_each, spread, sums
from ...errors import InputError
from ...geometry.lattice import Lattice, batches, find, label_parts
from ...geometry.region import Region
from ...work import Progress, Work
from ..plan import EntrancePlan, SitePlan
from ..walls import Walls
from .heightfield import AgentLimits, Spans
from .overlaps import one_to_a_cell
from .rim import Rim

SAME_LEVEL = 1.0  # metres
LARGE = 0.2  # of the largest part: smaller ones are table tops, roofs and yards
WORTH_A_NOTE = 4.0  # square metres
SMALLEST_LEVEL = 25.0  # square metres
STAGE = "Choosing the level"


@dataclass(frozen=True, kw_only=True, eq=False)
class Layer:
    """At most one span to a cell, and a step at most between any two neighbours."""

    spans: Spans
    part: Ints  # which connected piece each belongs to
    notes: tuple[str, ...]


def choose_layer(spans: Spans, plan: SitePlan, rim: Rim, lattice: Lattice, agent: AgentLimits) -> Work[Layer]:
    links: list[Ints] = [np.empty(len(spans), np.int32), np.empty(len(spans), np.int32)]
    for batch in batches(len(spans)):
        yield Progress(0.1, STAGE)
        for link, stride in zip(links, lattice.strides, strict=False):
            link[batch] = spans.near(spans.key[batch] + stride, spans.z[batch], agent.climb)
    part = yield from label_parts(links, Progress(0.3, STAGE))
    # A roofed floor counts for less: it is most often the ground that runs on under a building.
    worth = sums(part, np.where(spans.roofed, 0.25, 1.0))

    left_out = _worth_a_note(spans, part, lattice)

    seeded = np.zeros(len(spans), bool)
    seeds = []
    for index, entrance in enumerate(plan.entrances):
        yield Progress(0.4, STAGE)
        under = _under(entrance, spans, lattice)
        if not len(under):
            raise InputError(
                f'The entrance "{entrance.title(index)}" is not on walkable ground. Move it onto the ground, '
                "or allow a steeper slope or less headroom."
            )
        under = _on_one_level(under, spans, part, worth, entrance.level, plan.level)
        seeded[under] = True
        seeds.append(under)
    if seeds:
        is_chosen = np.isin(part, np.unique(part[seeded]))
    else:
        exposed = yield from _exposed(spans, links, rim, lattice)
        is_chosen = _main_parts(spans, part, worth, exposed, plan.level)[part]
    yield Progress(0.5, STAGE)

    chosen = yield from one_to_a_cell(spans, links, is_chosen, seeds, lattice)
    layer = spans.only(chosen)
    safe = yield from _back_from_ledges(layer, lattice, agent)
    layer, chosen = layer.only(safe), chosen[safe]
    yield Progress(0.7, STAGE)
    links = [np.empty(len(layer), np.int32), np.empty(len(layer), np.int32)]
    for batch in batches(len(layer)):
        yield Progress(0.7, STAGE)
        for link, stride in zip(links, lattice.strides, strict=False):
            link[batch] = find(layer.key, layer.key[batch] + stride)
    part = yield from label_parts(links, Progress(0.8, STAGE))
    size = np.bincount(part)
    wanted = size >= LARGE * size.max(initial=0)
    if plan.entrances:
        wanted = (np.bincount(part, seeded[chosen]) > 0) & (wanted | (size * lattice.cell**2 >= 1.0))
    layer, part, chosen = layer.only(wanted[part]), part[wanted[part]], chosen[wanted[part]]
    yield Progress(0.9, STAGE)
    left_out[chosen] = False
    return Layer(spans=layer, part=part, notes=_notes(layer, spans.key[left_out], plan, lattice))


def _under(entrance: EntrancePlan, spans: Spans, lattice: Lattice) -> Ints:
    """The spans in an entrance, or within a cell of it."""
    region = Region.of(entrance.polygon)
    corners = lattice.keys(np.stack([region.low - lattice.cell, region.high + lattice.cell]))
    (bottom, top), (left, right) = np.divmod(corners, lattice.columns)
    rows = np.arange(bottom, top + 1, dtype=np.int64) * lattice.columns
    first = spans.key.searchsorted(rows + left)
    boxed = spread(first, spans.key.searchsorted(rows + right, side="right") - first)[1]
    centres = lattice.centres(spans.key[boxed])
    inside = region.contains(centres)
    if inside.any():
        return boxed[inside]
    return boxed[Walls.of(region.edges).clearance(centres, lattice.cell)[0] < lattice.cell]


def _on_one_level(
    under: Ints, spans: Spans, part: Ints, worth: Floats, level: float | None, site_level: float
) -> Ints:
    """Those of an entrance's spans that are at its height, if it has one, and on the largest part."""
    if level is not None:
        off = np.abs(spans.z[under] - level)
        under = under[off <= off.min() + SAME_LEVEL]
    under = under[part[under] == part[under[worth[part[under]].argmax()]]]
    return under[lowest_of_each(spans.key[under], np.abs(spans.z[under] - site_level))]


def _exposed(spans: Spans, links: list[Ints], rim: Rim, lattice: Lattice) -> Work[Ints]:
    """The spans at an open edge."""
    found = [np.empty(0, np.int64)]
    for way, link in enumerate(links):
        reached = np.zeros(len(spans), bool)
        reached[link[link >= 0]] = True
        for facing, ends in ((way, np.flatnonzero(link < 0)), (way + 2, np.flatnonzero(~reached))):
            for batch in batches(len(ends), 10_000):
                yield Progress(0.4, STAGE)
                found.append(ends[batch][rim.is_open(spans.only(ends[batch]), np.array(facing))])
    return np.concatenate(found)


def _main_parts(spans: Spans, part: Ints, worth: Floats, exposed: Ints, level: float) -> Bools:
    """With no entrance to go by: the large parts with open edges, at the height nearest the site's level."""
    size = np.bincount(part)
    height, sky = np.bincount(part, spans.z) / size, worth / size
    wanted = np.bincount(part[exposed], minlength=len(size)) > 0
    if size[wanted].sum() < 0.05 * size.max():
        wanted[:] = True
    wanted &= worth >= LARGE * worth[wanted].max()
    # The level only decides between the largest part and those over or under it.
    largest = spans.key[part == np.where(wanted, worth, 0).argmax()]
    rivals = wanted & (np.bincount(part, find(largest, spans.key) >= 0) > 0)
    off = np.abs(height - level)
    main = np.where(rivals & (off <= off[rivals].min() + SAME_LEVEL), worth, 0).argmax()
    return wanted & (np.abs(height - height[main]) <= SAME_LEVEL) & (sky >= sky[main] - 0.4)


def _back_from_ledges(layer: Spans, lattice: Lattice, agent: AgentLimits) -> Work[Bools]:
    """Leave out the upper cell at each drop, so that an outline runs along it."""
    safe = np.ones(len(layer), bool)
    for batch in batches(len(layer)):
        yield Progress(0.6, STAGE)
        for stride in lattice.strides[:2]:
            there = find(layer.key, layer.key[batch] + stride)
            rise = np.where(there >= 0, layer.z[there] - layer.z[batch], 0.0)
            safe[there[rise > agent.climb]] = False
            safe[batch] &= rise >= -agent.climb
    return safe


def _worth_a_note(spans: Spans, part: Ints, lattice: Lattice) -> Bools:
    """Nobody expects people on treetops, or inside and on top of houses and thick slabs."""
    size = np.bincount(part)
    is_indoors = ((np.bincount(part, spans.roofed) == size) & (np.bincount(part, spans.hemmed) > 0))[part]
    is_roof = find(spans.key[is_indoors], spans.key) >= 0
    return (size * lattice.cell**2 >= SMALLEST_LEVEL)[part] & ~is_roof


def _notes(layer: Spans, left_out: Ints, plan: SitePlan, lattice: Lattice) -> tuple[str, ...]:
    overlap = int((find(layer.key, left_out) >= 0).sum())
    notes = []
    if overlap * lattice.cell**2 >= WORTH_A_NOTE:
        choice = (
            "the one that the entrances are on"
            if plan.entrances
            else f"the one at a height of about {np.median(layer.z):.1f} m. "
            "Put entrances on another to choose it"
        )
        notes.append(f"Levels overlap over {overlap * lattice.cell**2:,.0f} m². People use {choice}.")
    if (apart := (len(left_out) - overlap) * lattice.cell**2) >= max(
        WORTH_A_NOTE, 0.05 * len(layer) * lattice.cell**2
    ):
        notes.append(
            f"{apart:,.0f} m² of the ground stays empty: walls, drops or steep slopes cut it off. "
            "To use it, put entrances on it."
        )
    return tuple(notes)
