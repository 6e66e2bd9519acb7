"""Clothes, with as much of the limbs as they leave bare."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..rotations import ease
from .anatomy import Anatomy, bind_arm, bind_leg, bind_neck, bind_trunk
from .frame import ELBOW, KNEE
from .loft import Loft, Profile


class Top(NamedTuple):
    """Heights of the hem and the cuffs, and how far the cloth stands off the body."""

    hem: float
    cuff: float
    room: float
    opens: bool = False  # at the front, over a shirt
    collar: bool = False


class Bottom(NamedTuple):
    hem: float
    narrowest: float = 0.0  # the radius below which a trouser leg no longer follows the leg; 0 for a skirt


TOPS = {
    "t-shirt": Top(0.91, 1.23, 0.007),
    "shirt": Top(0.99, 1.03, 0.006, collar=True),
    "sweater": Top(0.90, 0.885, 0.012),
    "dress": Top(1.07, 1.29, 0.003),
    "jacket": Top(0.84, 0.885, 0.013, opens=True, collar=True),
    "coat": Top(0.58, 0.875, 0.016, opens=True, collar=True),
}
BOTTOMS = {
    "trousers": Bottom(0.058, 0.054),
    "slim": Bottom(0.1, 0.038),
    "shorts": Bottom(0.55, 0.076),
    "skirt": Bottom(0.54),
}


def add_outfit(loft: Loft, anatomy: Anatomy) -> None:
    top, bottom = TOPS[anatomy.model.top], BOTTOMS[anatomy.model.bottom]
    if bottom.narrowest:
        _add_trousers(loft, anatomy, bottom)
    else:
        _add_skirt(loft, anatomy, bottom)
    _add_sleeves(loft, anatomy, top)
    if top.opens:
        _add_jacket(loft, anatomy, top)
    else:
        _add_pullover(loft, anatomy, top)


def _creases(loft: Loft, heights: Floats, angles: Floats, places: list[float]) -> Floats | float:
    """Soft diagonal folds where cloth gathers."""
    if loft.level:
        return 0.0
    gathered = sum(np.exp(-(((heights - place) / 0.08) ** 2)) for place in places)
    return (0.001 + 0.003 * gathered) * np.sin(62 * heights + 2.2 * np.sin(angles + 9 * heights))


def draped(anatomy: Anatomy, hem: float, loose: float, flare: float = 0.035) -> Profile:
    """The trunk in cloth, which bridges the waist by the share `loose` and falls free from the hips."""
    rows = anatomy.trunk.rows[1:].copy()
    hips, chest = rows[0], rows[4]
    for column, outermost in ((2, np.maximum), (3, np.minimum), (4, np.maximum)):
        taut = np.interp(rows[:4, 0], [hips[0], chest[0]], [hips[column], chest[column]])
        rows[:4, column] += loose * (outermost(taut, rows[:4, column]) - rows[:4, column])
    drops = [drop for drop in (0.4, 0.28, 0.17, 0.08) if hips[0] - drop > hem - 0.12]
    skirts = [hips + drop * np.array([-1, 0, flare, -flare, 0.4 * flare]) for drop in drops]
    return Profile([*skirts, *rows], anatomy.trunk.squareness)


def _add_bare_legs(loft: Loft, anatomy: Anatomy, up_to: float) -> None:
    grid = anatomy.leg.at(loft.heights(anatomy.leg, high=up_to), loft.around(12))
    loft.sheet(loft.limb(grid, 0.52), "skin", bind_leg, mirrored=True)


def _add_trousers(loft: Loft, anatomy: Anatomy, bottom: Bottom) -> None:
    rows = anatomy.leg.rows.copy()
    least = bottom.narrowest + 0.018 * (rows[:, 0] - bottom.hem)
    least[rows[:, 0] > 0.75] = 0
    rows[:, 2] = np.maximum(rows[:, 2], 0.92 * least)
    rows[:, 3], rows[:, 4] = np.minimum(rows[:, 3], -least), np.maximum(rows[:, 4], 1.05 * least)
    leg = Profile(rows, anatomy.leg.squareness)
    # At the coarsest level a bare ankle is covered, and what the top hides would poke through it.
    coarse = loft.level == 2
    hem = 0.05 if coarse and bottom.hem < 0.2 else bottom.hem
    waist = max(TOPS[anatomy.model.top].hem + 0.02, 0.93) if coarse else np.inf
    heights, angles = loft.heights(leg, hem, waist), loft.around(14)
    room = 0.005 * ease((0.95 - heights) / 0.15)
    grid = leg.at(heights, angles, room + _creases(loft, heights, angles, [0.14, KNEE]) * (heights < 0.8))
    # The two halves of the seat lie on the trunk, and meet in a seam.
    seat = anatomy.trunk.at(
        heights, np.clip(np.pi / 2 + 1.25 * ((angles + np.pi / 2) % (2 * np.pi) - np.pi), 0, np.pi)
    )
    inner = np.sin(angles) < -0.6
    seat[:, inner, 1] *= np.abs(np.cos(angles[inner]))
    grid += (seat - grid) * ease((heights - 0.78) / 0.14)[..., None]
    loft.sheet(loft.hemmed(loft.limb(grid, 0.75)), "bottom", bind_leg, mirrored=True)
    if hem > 0.08:
        _add_bare_legs(loft, anatomy, bottom.hem + 0.03)


def _add_skirt(loft: Loft, anatomy: Anatomy, bottom: Bottom) -> None:
    dress = anatomy.model.top == "dress"
    skirt = draped(anatomy, bottom.hem, 0, 0.1 if dress else 0.025)
    heights, angles = loft.heights(skirt, bottom.hem, 1.09), loft.around(28)
    pleats = 0.008 * dress * (loft.level == 0) * ease((0.95 - heights) / 0.4) * np.cos(7 * angles)
    grid = loft.hemmed(skirt.at(heights, angles, (0.002 if dress else 0.005) + pleats))
    loft.sheet(grid, "top" if dress else "bottom", bind_trunk, lids=())
    _add_bare_legs(loft, anatomy, 0.7)
    if dress and loft.level < 2:
        belt = skirt.at(
            np.array([[1.06], [1.062], [1.088], [1.09]]), angles, np.array([[0], [0.011], [0.011], [0]])
        )
        loft.sheet(belt, "accent", bind_trunk, lids=())


def _add_sleeves(loft: Loft, anatomy: Anatomy, top: Top) -> None:
    arm = anatomy.arm
    heights, angles = loft.heights(arm, top.cuff), loft.around(12)
    room = (0.002 + 0.6 * top.room) * (1 + 0.7 * ease((1.05 - heights) / 0.15) * top.opens)
    room = room * (1 - 0.5 * ease((heights - 1.36) / 0.09))
    grid = arm.at(heights, angles, room + _creases(loft, heights, angles, [ELBOW]) * (heights < 1.36))
    loft.sheet(loft.hemmed(loft.limb(grid, 1.36), depth=0.005), "top", bind_arm, mirrored=True)
    if loft.level < 2 or top.cuff > 0.9:
        loft.sheet(
            loft.limb(arm.at(loft.heights(arm, high=top.cuff + 0.02), loft.around(10)), top.cuff),
            "skin",
            bind_arm,
            mirrored=True,
        )


def shoulders(heights: Floats) -> Floats:
    """Cloth lies closer where it rests on the body."""
    return 1 - 0.65 * ease((heights - 1.36) / 0.12)


def _neckline(anatomy: Anatomy, form: Profile, grid: Floats, angles: Floats, depth: float) -> Floats:
    """With the top rows drawn down the chest at the front, and a last one tucked into the neck."""
    heights = grid[..., 2]
    lowered = heights - depth * ease((heights - 1.38) / 0.11) * np.maximum(np.cos(angles), 0) ** 2
    grid = grid + form.at(lowered, angles) - form.at(heights, angles)
    return np.concatenate([grid, [anatomy.neck.at(lowered + 0.001, angles, -0.004)[-1]]])


def _add_pullover(loft: Loft, anatomy: Anatomy, top: Top) -> None:
    form = draped(anatomy, top.hem, min(top.room / 0.014, 1) * (1 - 0.4 * anatomy.model.curves))
    heights, angles = loft.heights(form, top.hem), loft.around(24)
    grid = form.at(
        heights,
        angles,
        (top.room + 0.003 * loft.level) * shoulders(heights)
        + 0.7 * _creases(loft, heights, 2 * angles, [1.02]),
    )
    grid = _neckline(anatomy, form, grid, angles, 0.022 + 0.014 * anatomy.model.curves)
    loft.sheet(loft.hemmed(grid), "top", bind_trunk, lids=())
    if top.collar:
        _add_collar(loft, anatomy, "top", 0.006, 0.22)


def _add_collar(loft: Loft, anatomy: Anatomy, surface: str, room: float, gap: float) -> None:
    if loft.level == 2:
        return
    angles = np.linspace(gap, 2 * np.pi - gap, loft.sides(16))
    dip = 0.016 * (1 + np.cos(angles))
    heights = np.array([[1.476], [1.48], [1.514], [1.516], [1.485]]) - dip
    grid = anatomy.neck.at(heights, angles, room + np.array([[0.008], [0.016], [0.005], [0.001], [-0.004]]))
    loft.sheet(grid, surface, bind_neck, closed=False)


def _add_jacket(loft: Loft, anatomy: Anatomy, top: Top) -> None:
    """Open down the front, with lapels, over the front of a shirt."""
    form = draped(anatomy, top.hem, 0.75 - 0.45 * anatomy.model.curves)
    buttoned = top.hem < 0.7

    def gap(heights: Floats) -> Floats:
        widths = [0.2, 0.0, 0.0, 0.3, 0.42, 0.9] if buttoned else [0.42, 0.24, 0.17, 0.3, 0.42, 0.9]
        return np.interp(heights, [top.hem, 1.0, 1.16, 1.38, 1.45, 1.495], widths)

    heights = loft.heights(form, top.hem)
    angles = gap(heights) + (2 * np.pi - 2 * gap(heights)) * np.linspace(0, 1, loft.sides(24) + 1)
    grid = form.at(heights, angles, top.room * shoulders(heights))
    edges = form.at(heights, angles[:, [0, -1]], -0.004)
    grid = np.concatenate([edges[:, :1], grid, edges[:, 1:]], axis=1)
    loft.sheet(loft.hemmed(grid), "top", bind_trunk, closed=False)

    heights = loft.heights(form, 0.97)
    angles = (gap(heights) + 0.2) * np.linspace(-1, 1, loft.sides(8) + 1)
    shirt = _neckline(
        anatomy,
        form,
        form.at(heights, angles, -0.001 - 0.014 * (loft.level == 2)),
        angles,
        0.02 + 0.02 * anatomy.model.curves,
    )
    loft.sheet(shirt, "accent", bind_trunk, closed=False)
    _add_collar(loft, anatomy, "top", 0.008, 0.95)
    if loft.level == 0:
        heights = np.array([[1.17], [1.24], [1.29], [1.34], [1.39], [1.415], [1.445], [1.475]])
        width = np.array([[0.02], [0.14], [0.2], [0.27], [0.33], [0.24], [0.34], [0.4]])
        lift = top.room * shoulders(heights) + np.array([0, 0.005, 0.006, -0.001])
        lapel = form.at(heights, gap(heights) + width * np.array([-0.02, 0.1, 1, 1.02]), lift)
        loft.sheet(lapel, "top", bind_trunk, closed=False, mirrored=True)
