"""Heads and hair."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..rotations import about, ease
from .anatomy import Anatomy, bind_hair, bind_neck
from .loft import Loft, Profile

HEAD = [
    (152.0, 0, 1.2, -8.4, -6.0),
    (152.8, 0, 2.9, -9.2, -3.0),
    (154.8, 0, 4.9, -9.4, 1.6),
    (157.5, 0, 6.2, -9.7, 5.0),
    (161, 0, 7.0, -9.6, 7.6),
    (164, 0, 7.3, -9.3, 9.0),
    (166.5, 0, 7.4, -9.6, 9.4),
    (169.5, 0, 7.0, -8.9, 8.8),
    (172, 0, 5.7, -7.2, 7.2),
    (173.7, 0, 3.6, -4.4, 4.8),
    (174.5, 0, 0.6, -0.4, 1.0),
]
NOSE = [
    (158.9, 0, 0.7, -10.0, -8.5),
    (159.4, 0, 1.6, -11.0, -8.3),
    (160.2, 0, 1.5, -11.5, -8.3),
    (162, 0, 1.0, -10.6, -8.2),
    (164.8, 0, 0.7, -9.4, -8.0),
]
CROWN = 1.745
WIDEST = 1.66


class Cut(NamedTuple):
    hairline: tuple[float, ...]  # its height in centimetres at each of BEARINGS
    thickness: float
    hangs: bool = False
    sweep: float = 0.0  # extra height to one side of a parting
    curls: float = 0.0


BEARINGS = np.radians([0, 30, 48, 62, 76, 90, 108, 135, 180])
SHORT = (170, 170, 169, 165.5, 162, 165, 163.5, 158.5, 157)
TIED = (170.3, 169.6, 167.6, 165.5, 164, 164.8, 163, 158.5, 157.5)
CUTS = {
    "cropped": Cut(SHORT, 0.006),
    "parted": Cut(SHORT, 0.010, sweep=0.014),
    "curly": Cut((169.5, 169, 167.5, 165, 163, 163, 161, 158, 157), 0.024, curls=0.003),
    "bald": Cut((), 0.0),
    "bob": Cut((168.5, 168, 165, 154, 153, 153, 153, 153.5, 154), 0.014, hangs=True, sweep=0.004),
    "long": Cut((170.5, 168.6, 164, 152, 148.5, 148.5, 146, 136, 135), 0.012, hangs=True, sweep=0.004),
    "ponytail": Cut(TIED, 0.008),
    "bun": Cut(TIED, 0.009),
}


def skull(anatomy: Anatomy) -> Profile:
    rows = np.array(HEAD) / 100
    jaw = ease((1.63 - rows[:, 0]) / 0.08)
    rows[:, 2] *= 1 + jaw * (0.08 + 0.1 * anatomy.model.girth - 0.13 * anatomy.model.curves)
    return Profile(rows, 2.2)


def add_head(loft: Loft, anatomy: Anatomy) -> None:
    head = skull(anatomy)
    loft.sheet(anatomy.neck.at(loft.heights(anatomy.neck), loft.around(12)), "skin", bind_neck)
    covered = loft.level == 2 and anatomy.model.hair != "bald"  # a coarse skull would poke through the hair
    heights, angles = loft.heights(head, high=1.70 if covered else CROWN), loft.around(20)
    sockets = np.exp(-(((heights - 1.64) / 0.014) ** 2) - ((np.abs(np.sin(angles / 2)) - 0.22) / 0.13) ** 2)
    loft.sheet(head.at(heights, angles, -0.004 * sockets), "skin", "head")
    if loft.level < 2:
        nose = Profile(np.array(NOSE) / 100)
        grid = nose.at(loft.heights(nose), loft.around(8))
        loft.sheet(grid + np.array([0, 0.003 * anatomy.model.curves, 0]), "skin", "head")
        ear = loft.ball((0, 0, 0), (0.006, 0.015, 0.027), 8) @ (about(2, -0.35) @ about(0, -0.25)).T
        loft.sheet(ear + np.array([0.073, 0.012, 1.622]), "skin", "head", mirrored=True)
    if loft.level == 0:
        along = np.linspace(0.2, 0.74, 5)
        arch = 1.6555 + 0.003 * np.sin(along * 4)
        half = (0.0028 - 0.001 * anatomy.model.curves) * np.array([0.9, 1, 1, 0.8, 0.3])
        brow = head.at(arch + np.outer([-1, 1], half), along, 0.0006)
        loft.sheet(brow, "hair", "head", closed=False, mirrored=True)
        eye = loft.ball(head.at(1.638, 0.42, -0.0052), (0.009, 0.0035, 0.0046), 8)
        loft.sheet(eye, "dark", "head", mirrored=True)
        for height, width in ((1.5735, 0.022), (1.5675, 0.019)):
            loft.sheet(loft.ball(head.at(height, 0, -0.004), (width, 0.0065, 0.0042), 8), "skin", "head")
    _add_hair(loft, anatomy, head)


def shell(loft: Loft, head: Profile, edge: Floats, angles: Floats, thickness: float) -> Floats:
    """A grid over the skull, from the height `edge` at each angle up to the crown."""
    rows = (9, 6, 5)[loft.level]
    heights = edge + np.outer(np.sin(np.linspace(0, np.pi / 2, rows)), CROWN - edge)
    grid = head.at(heights, angles)
    outward = (grid - (0, 0, 1.65)) * np.where(heights < 1.65, 0, 1)[..., None] + grid * (1, 1, 0) * (
        heights < 1.65
    )[..., None]
    return grid + thickness * outward / np.linalg.norm(outward, axis=-1, keepdims=True)


def _add_hair(loft: Loft, anatomy: Anatomy, head: Profile) -> None:
    style = anatomy.model.hair
    cut = CUTS[style]
    if style == "bald":
        angles: Floats = np.linspace(1.35, 2 * np.pi - 1.35, loft.sides(18))
        low = np.interp(np.pi - np.abs(angles - np.pi), BEARINGS, SHORT) / 100
        band = head.at(np.linspace(low, 1.685, 4), angles, np.array([[0.0], [0.006], [0.006], [0.0]]))
        loft.sheet(band, "hair", "head", closed=False)
        return
    angles = loft.around(28)
    bearing = np.pi - np.abs(angles - np.pi)
    edge = np.interp(bearing, BEARINGS, cut.hairline) / 100
    inner = shell(loft, head, edge, angles, -0.002)
    grid = shell(loft, head, edge, angles, cut.thickness + 0.002 * loft.level)
    x, y, z = np.moveaxis(grid, -1, 0)
    if cut.hangs:
        fall = np.maximum(WIDEST - z, 0)
        hanging = head.at(
            WIDEST + 0 * z, angles, cut.thickness + 0.002 * np.cos(7 * angles) * ease(fall / 0.1)
        )
        hanging[..., 0] *= 1 + 0.14 * ease(fall / 0.1)
        hanging[..., 1] += 0.018 * ease((fall - 0.1) / 0.15)
        hanging[..., 2] = edge + np.outer(np.sin(np.linspace(0, np.pi / 2, len(grid))), CROWN - edge)
        grid = np.where((hanging[..., 2] < WIDEST)[..., None], hanging, grid)
        inner[0] = grid[0] * (0.75, 0.75, 1) + (0, 0, 0.004)
    else:
        # Hair thins towards its edge, or it would sit like a helmet.
        taper = np.interp(np.linspace(0, 1, len(grid)), [0, 0.3], [0.5, 1])[:, None, None]
        grid = inner + (grid - inner) * taper
    grid[..., 2] += (
        cut.sweep
        * ease((z - 1.69) / 0.04)
        * ease((0.05 - y) / 0.12)
        * (0.6 + 0.4 * np.tanh(-60 * (x - 0.03)))
    )
    grid += cut.curls * np.sin(95 * grid[..., [1, 2, 0]] + 2 * np.sin(70 * grid[..., [2, 0, 1]]))
    loft.sheet(np.concatenate([inner[:1], grid]) if loft.level < 2 else grid, "hair", bind_hair, lids=(-1,))
    if style == "bun":
        loft.sheet(loft.ball((0, 0.1, 1.715), (0.04, 0.037, 0.037), 12), "hair", "head")
    if style == "ponytail":
        rows = [
            (147, 0, 0.4, 12.6, 13.4),
            (153, 0, 2, 11.4, 15),
            (162, 0, 2.9, 11, 16),
            (168, 0, 2, 9.5, 14.4),
            (170, 0, 1.2, 8, 12),
        ]
        tail = Profile(np.array(rows) / 100)
        loft.sheet(tail.at(loft.heights(tail), loft.around(8)), "hair", "head")
