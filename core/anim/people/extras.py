"""What people wear or carry besides their clothes."""

import numpy as np

from .anatomy import Anatomy, bind_neck, bind_trunk
from .head import shell, skull
from .loft import Loft
from .outfits import TOPS, draped, shoulders


def _strap(
    loft: Loft,
    anatomy: Anatomy,
    path: list[tuple[float, float]],
    width: float,
    surface: str,
    mirrored: bool = False,
) -> None:
    """A band that lies on the clothes, through places given as (height, angle)."""
    if loft.level == 2:
        return
    top = TOPS[anatomy.model.top]
    form = draped(anatomy, 0.9, 0.8)
    steps = np.linspace(0, len(path) - 1, (len(path) - 1) * (3 - loft.level) + 1)
    heights, angles = (np.interp(steps, range(len(path)), column) for column in np.transpose(path))
    line, outward = form.at(heights, angles), form.normal(heights, angles)
    line += outward * (top.room * shoulders(heights) + 0.005)[:, None]
    line[1:-1] = (line[:-2] + 6 * line[1:-1] + line[2:]) / 8
    across = np.cross(np.gradient(line, axis=0), outward)
    across *= width / 2 / np.linalg.norm(across, axis=1, keepdims=True)
    proud = 0.003 * outward
    grid = np.stack(
        [line - across - proud, line - across + proud, line + across + proud, line + across - proud], axis=1
    )
    loft.sheet(grid, surface, bind_trunk, mirrored=mirrored)


def _backpack(loft: Loft, anatomy: Anatomy) -> None:
    loft.sheet(loft.ball((0, 0.158, 1.215), (0.135, 0.075, 0.205), 16, 3.2), "accent", "chest")
    loft.sheet(loft.ball((0, 0.22, 1.135), (0.1, 0.035, 0.09), 12, 3.5), "accent", "chest")
    path = [
        (1.13, 1.7),
        (1.22, 0.95),
        (1.33, 0.62),
        (1.41, 0.55),
        (1.45, 0.9),
        (1.462, 1.57),
        (1.45, 2.3),
        (1.39, 2.75),
    ]
    _strap(loft, anatomy, path, 0.04, "accent", mirrored=True)


def _handbag(loft: Loft, anatomy: Anatomy) -> None:
    """Across the body, with the bag behind the left hip, clear of the arm."""
    x, y, _ = anatomy.trunk.at(0.96, 2.5, 0.045)
    bag = loft.ball((0, 0, 0), (0.105, 0.035, 0.08), 16, 4) @ np.array(
        [[0.87, -0.5, 0], [0.5, 0.87, 0], [0, 0, 1]]
    )
    loft.sheet(bag + np.array([x, y, 0.96]), "shoes", "hips")
    front = [(1.0, 2.0), (1.08, 1.2), (1.19, 0.4), (1.3, -0.1), (1.41, -0.5), (1.455, -0.95), (1.465, -1.57)]
    _strap(loft, anatomy, [*front, (1.455, -2.25), (1.39, -2.7), (1.2, -3.2), (1.0, -3.5)], 0.016, "shoes")


def _case(loft: Loft, anatomy: Anatomy) -> None:
    x = -anatomy.frame.shoulder_width
    loft.sheet(loft.ball((x, 0.015, 0.575), (0.035, 0.19, 0.14), 24, 9), "shoes", "held")
    loft.sheet(loft.ball((x + 0.008, 0.015, 0.725), (0.008, 0.06, 0.03), 8, 4), "shoes", "held")


def _phone(loft: Loft, anatomy: Anatomy) -> None:
    centre = (0.022 - anatomy.frame.shoulder_width, -0.022, 0.75)
    loft.sheet(loft.ball(centre, (0.034, 0.005, 0.068), 12, 6), "dark", "held")


def _scarf(loft: Loft, anatomy: Anatomy) -> None:
    angles, ring = loft.around(16), loft.around(8)[:, None]
    heights = 1.505 - 0.016 * np.cos(angles) - 0.034 * np.cos(ring * 0.62 + 0.2)
    grid = anatomy.neck.at(
        heights, angles, 0.004 + 0.03 * np.sin(ring * 0.55 + 0.15) + 0.003 * np.sin(3 * angles + 3 * ring)
    )
    loft.sheet(grid, "accent", bind_neck)
    _strap(loft, anatomy, [(1.14, 0.16), (1.29, 0.14), (1.38, 0.16), (1.47, 0.3)], 0.075, "accent")


def _cap(loft: Loft, anatomy: Anatomy) -> None:
    head, angles = skull(anatomy), loft.around(20)
    loft.sheet(
        shell(loft, head, 1.668 + 0.014 * np.cos(angles), angles, 0.014 + 0.004 * loft.level),
        "accent",
        "head",
    )
    loft.sheet(loft.ball((0, -0.1, 1.684), (0.07, 0.075, 0.005), 12, 2.6), "accent", "head")


def _beard(loft: Loft, anatomy: Anatomy) -> None:
    if loft.level == 2:
        return
    angles = np.linspace(-1.4, 1.4, loft.sides(14) + 1)
    top = np.interp(np.abs(angles), [0, 0.45, 0.9, 1.4], [1.584, 1.582, 1.59, 1.63])
    low = np.interp(np.abs(angles), [0, 0.9, 1.4], [1.518, 1.521, 1.53])
    grow = np.array([[-0.004], [0.006], [0.006], [0.005], [0.004], [-0.001]])
    heights = low + (top - low) * np.array([[0], [0.06], [0.25], [0.55], [0.9], [1]])
    loft.sheet(skull(anatomy).at(heights, angles, grow), "hair", "head", closed=False)


EXTRAS = {
    "backpack": _backpack,
    "handbag": _handbag,
    "case": _case,
    "phone": _phone,
    "scarf": _scarf,
    "cap": _cap,
    "beard": _beard,
}
