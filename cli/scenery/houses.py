"""Rows of gabled town houses. A front runs along +X and faces -Y."""

import math
from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np

from ...core.geometry.region import Region
from .model import MeshBuilder, shade

WALLS = (0xE9B44C, 0xB5533C, 0xF0E2C8, 0x6F9CB3, 0xD9825B, 0x8FAE8B, 0xEBC9A0, 0x9C4636, 0xE3A995, 0xD8D2C4)
ROOFS = (0xA8492C, 0x8F3F28, 0xB85C38, 0x4A4E57)
SHOPS = (0x1F3D36, 0x23344F, 0x5B2226, 0x2B2B2E, 0x3C5A66)
CANVAS = (0xB8322A, 0x1E5E4B, 0x24477A, 0xD98A1F)
TRIM, PANE, BLOOMS = 0xF4EFE4, 0x5A7088, (0xD8324A, 0xF06A8C, 0xF2C230)
SHOP_HEIGHT, STOREY, BAY = 3.6, 2.8, 1.9  # metres
DEPTH, FRONT_DEPTH = 9.0, 0.3


def terrace(
    model: MeshBuilder,
    start: Sequence[float],
    end: Sequence[float],
    random: np.random.Generator,
    block: Region | None = None,
) -> None:
    """Houses that face right of the line. Round a `block` they are fronts, roofed if there is room."""
    span = math.dist(start, end)
    shares = random.uniform(0.75, 1.25, max(round(span / 6.3), 1))
    edges = np.append(0, shares.cumsum()) * span / shares.sum()
    wall = int(random.integers(len(WALLS)))
    for left, right in pairwise(edges):
        wall = (wall + int(random.choice([1, 1, 3]))) % len(WALLS)
        with (
            model.at(start[0], start[1], turn=math.atan2(end[1] - start[1], end[0] - start[0])),
            model.at(left, 0),
        ):
            _house(model, right - left, WALLS[wall], random, block)


def _house(
    model: MeshBuilder, width: float, wall: int, random: np.random.Generator, block: Region | None
) -> None:
    storeys = int(random.choice([2, 2, 3]))
    eaves = SHOP_HEIGHT + storeys * STOREY + random.uniform(0, 0.7)
    depth = DEPTH if block is None else _room_behind(model, width, block)
    model.box((0, width), (0, depth if block is None else FRONT_DEPTH), (0, eaves), wall, "plaster")
    if block is not None and depth:
        model.box((0.05, width - 0.05), (FRONT_DEPTH, depth), (SHOP_HEIGHT, eaves), wall, "plaster")
    for x, turn in ((0, -math.pi / 2), (width, math.pi / 2)) if block is None else ():
        for storey, y in product(range(-1, storeys), (depth * 0.2, depth * 0.5, depth * 0.8)):
            with model.at(x, y, SHOP_HEIGHT + 0.7 + storey * STOREY, turn):
                _window(model, 1.5, np.random.default_rng(storey + 1))
    if width < 2.5:
        return
    bays = max(int(width / BAY), 1)
    shutters = int(random.choice(SHOPS)) if random.random() < 0.3 and width / bays > 2 else None
    flowers = int(random.choice(BLOOMS)) if random.random() < 0.5 else None
    for storey in range(storeys):
        for bay in range(bays):
            with model.at(width * (bay + 0.5) / bays, 0, SHOP_HEIGHT + 0.7 + storey * STOREY):
                _window(model, 1.65 - 0.12 * storey, random, shutters, None if storey else flowers)
    model.box((0, width), (-0.14, 0), (eaves - 0.2, eaves), TRIM)
    _shop(model, width, random)
    with model.at(width / 2, 0, eaves):
        if depth and random.random() < 0.3:
            _eaves_roof(model, width / 2, depth, random)
        else:
            _gable(model, width / 2, depth, wall, random)


def _room_behind(model: MeshBuilder, width: float, block: Region) -> float:
    for depth in (DEPTH, DEPTH / 2):
        back = np.array([(x, y, 0, 1) for x in (0.05, width - 0.05) for y in (1, depth / 2, depth + 0.2)])
        if block.contains((back @ model.matrix.T)[:, :2]).all():
            return depth
    return 0.0


def _window(
    model: MeshBuilder,
    tall: float,
    random: np.random.Generator,
    shutters: int | None = None,
    flowers: int | None = None,
) -> None:
    model.box((-0.56, 0.56), (-0.04, 0), (-0.08, tall + 0.1), TRIM)
    pane = shade(PANE, random.uniform(0.55, 1.25))
    for left in (-0.46, 0.03):
        for low, high in ((0, tall * 0.64), (tall * 0.68, tall)):
            model.box((left, left + 0.43), (-0.05, 0), (low, high), pane, "glass")
    model.box((-0.64, 0.64), (-0.14, 0), (-0.16, -0.07), TRIM)
    model.box((-0.62, 0.62), (-0.1, 0), (tall + 0.1, tall + 0.19), TRIM)
    if shutters is not None:
        for left in (-0.96, 0.58):
            model.box((left, left + 0.38), (-0.06, 0), (-0.04, tall + 0.06), shade(shutters, 1.7))
    if flowers is not None:
        model.box((-0.55, 0.55), (-0.3, -0.05), (-0.25, 0.08), 0x3E6B2E)
        for x, y, z in random.uniform((-0.55, -0.36, -0.05), (0.45, -0.2, 0.15), (9, 3)):
            model.box((x, x + 0.12), (y, y + 0.12), (z, z + 0.11), flowers)


def _shop(model: MeshBuilder, width: float, random: np.random.Generator) -> None:
    paint = int(random.choice(SHOPS))
    model.box((0.25, width - 0.25), (-0.03, 0), (0, 3.2), paint)
    model.box((0.15, width - 0.15), (-0.16, 0), (3.2, 3.34), TRIM)
    edges = np.linspace(0.45, width - 0.45, max(int(width / 1.4), 1) + 1)
    door = random.integers(len(edges) - 1)
    for index, (left, right) in enumerate(pairwise(edges)):
        model.box(
            (left + 0.07, right - 0.07), (-0.04, 0), (0.15 if index == door else 0.7, 2.55), PANE, "glass"
        )
    if random.random() < 0.55:
        canvas, stripes = int(random.choice(CANVAS)), np.linspace(0.3, width - 0.3, 2 * int(width / 0.7))
        for index, (left, right) in enumerate(pairwise(stripes)):
            for (near, low), (far, high) in (((-1.3, 2.55), (-0.04, 3.15)), ((-1.3, 2.33), (-1.3, 2.55))):
                corners = [(left, near, low), (right, near, low), (right, far, high), (left, far, high)]
                model.face(corners, TRIM if index % 2 else canvas, "thin")
    else:
        for left in np.arange(width * 0.3, width * 0.7, 0.26):  # lettering, as it looks from across a square
            model.box((left, left + random.uniform(0.1, 0.2)), (-0.05, 0), (2.76, 3.0), 0xE6C36A)


def _gable(model: MeshBuilder, half: float, depth: float, wall: int, random: np.random.Generator) -> None:
    rise, style = min(half * 1.25, 4.5), random.integers(3)
    if style == 0:  # crow steps
        side = [(half * (1 - step / 4.6), rise * (step + up) / 4.6) for step in range(5) for up in (0, 1)]
    elif style == 1:  # a bell
        side = [(half, 0.0), (half, 0.5)]
        side += [
            (half * (1 - 0.6 * math.sin(t)), 0.5 + rise * 0.75 * (1 - math.cos(t)))
            for t in np.linspace(0.2, 1.57, 6)
        ]
        side += [
            (half * 0.4 * math.cos(t), 0.5 + rise * 0.75 + half * 0.3 * math.sin(t)) for t in (0.4, 0.8, 1.2)
        ]
    else:
        side = [(half, 0.0), (half, 0.3), (0.35, rise + 0.1), (0.35, rise + 0.5)]
    outline = side + [(-x, z) for x, z in reversed(side)]
    model.slab(outline, (0, FRONT_DEPTH), wall, "plaster")
    for (x0, z0), (x1, z1) in pairwise(outline):
        if x0 != x1:
            model.slab(
                [(x0, z0), (x1, z1), (x1, z1 + 0.14), (x0, z0 + 0.14)], (-0.08, FRONT_DEPTH + 0.04), TRIM
            )
    if rise > 2.6:
        with model.at(0, 0, 0.6):
            _window(model, 1.15, random)
    if depth:
        model.slab(
            [(-half, 0), (half, 0), (0, rise * 0.9)], (FRONT_DEPTH, depth), int(random.choice(ROOFS)), "tiles"
        )
        _chimney(model, half * 0.45, depth * random.uniform(0.3, 0.7), rise + 0.4)


def _eaves_roof(model: MeshBuilder, half: float, depth: float, random: np.random.Generator) -> None:
    roof = int(random.choice(ROOFS))
    with model.at(0, 0, turn=math.pi / 2):
        model.slab([(-0.3, 0), (depth, 0), (depth / 2, 4.0)], (-half, half), roof, "tiles")
    for x in (-half * 0.42, half * 0.42):
        with model.at(x, 0.5, 0.8):
            model.box((-0.65, 0.65), (0, 2), (-0.3, 1.15), TRIM)
            model.slab([(-0.8, 1.15), (0.8, 1.15), (0, 1.75)], (-0.15, 2.8), roof, "tiles")
            _window(model, 0.9, random)
    _chimney(model, half - 0.6, depth / 2, 5.0)


def _chimney(model: MeshBuilder, x: float, y: float, top: float) -> None:
    model.box((x - 0.3, x + 0.3), (y - 0.45, y + 0.45), (0, top), 0x8A4A38, "plaster")
    model.box((x - 0.37, x + 0.37), (y - 0.52, y + 0.52), (top, top + 0.12), TRIM)


def tower(model: MeshBuilder) -> None:
    """A belfry with a clock on each side, about the origin."""
    stone, copper = 0xD9C7A6, 0x5FA391
    model.box((-3, 3), (-3, 3), (0, 21), stone, "plaster")
    for height in (7, 13.5, 20.8):
        model.box((-3.2, 3.2), (-3.2, 3.2), (height, height + 0.4), TRIM)
    around = np.linspace(0, math.tau, 24, endpoint=False)
    for side in range(4):
        with model.at(0, 0, turn=side * math.pi / 2), model.at(0, -3):
            for radius, proud, colour in ((1.9, 0.06, 0xD9A93F), (1.7, 0.1, 0x23344F)):
                dial = np.column_stack([radius * np.cos(around), 17.3 + radius * np.sin(around)])
                model.slab(dial, (-proud, 0), colour)
            for tip in ((0.9, -0.16, 16.7), (0.0, -0.16, 18.75)):
                model.tube([(0, -0.16, 17.3), tip], (0.11, 0.06), 0xF0C75A)
            for x in (-1.2, 1.2):
                arch = [(x + 0.6 * math.cos(t), 11.8 + 0.6 * math.sin(t)) for t in around[:13]]
                model.slab([*arch, (x - 0.6, 8.6), (x + 0.6, 8.6)], (-0.04, 0), 0x3A3632)
    spire = [(3.3, 21.2), (2.3, 22.6), (1.5, 23.2), (1.5, 25), (1.9, 25.1), (0.6, 27), (0.0, 32)]
    model.lathe(spire, copper, "plaster", sides=8)
