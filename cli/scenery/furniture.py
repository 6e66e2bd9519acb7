"""What stands in a square. Each piece is built about the origin."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .houses import BLOOMS, CANVAS, TRIM
from .model import MeshBuilder, shade

STONE, IRON, WOOD, BARK = 0xDDD2BC, 0x22282A, 0x9A6436, 0x5A4634
LEAVES = (0x5E8F2A, 0x74A332, 0x8CB53C, 0x4A7D2A)


def fountain(model: MeshBuilder, random: np.random.Generator) -> None:
    basin = [(4.1, 0), (4.1, 0.15), (3.7, 0.15), (3.7, 0.55), (3.8, 0.58), (3.8, 0.7), (3.3, 0.7), (3.3, 0.3)]
    model.lathe(basin, STONE, "plaster", sides=48)
    lower = [
        (0.9, 0.3),
        (0.9, 0.8),
        (0.45, 1.0),
        (0.35, 1.5),
        (0.6, 1.65),
        (1.5, 1.95),
        (1.75, 2.2),
        (1.55, 2.2),
    ]
    upper = [(0.4, 2.1), (0.2, 2.5), (0.28, 2.8), (0.18, 3.1), (0.7, 3.3), (0.9, 3.5), (0.75, 3.5)]
    for profile in (lower, upper, [(0.2, 3.4), (0.1, 3.8), (0.2, 4.0), (0.0, 4.25)]):
        model.lathe(profile, STONE, "plaster", sides=32)
    for radius, level in ((3.3, 0.52), (1.56, 2.16), (0.76, 3.47)):
        model.lathe([(radius, level), (0, level)], 0x3FA9B8, "water", sides=32)
    along = np.linspace(0, 1, 12)
    for jets, (start, end), (top, bottom), lift in (
        (20, (1.75, 2.5), (2.18, 0.5), 0.55),
        (12, (0.9, 1.3), (3.48, 2.15), 0.4),
        (6, (0.0, 0.62), (4.2, 3.45), 0.85),
    ):
        heights = top + (bottom - top) * along + 4 * lift * along * (1 - along)
        for jet in range(jets):
            with model.at(0, 0, turn=math.tau * jet / jets):
                arc = np.column_stack([start + (end - start) * along, 0 * along, heights])
                model.tube(arc, (0.012, 0.028), 0xEAF6FF, "thin")
                _flakes(model, arc[-1] + random.normal(0, 0.09, (26, 3)), 0.035, 0xFFFFFF, random)


def tree(model: MeshBuilder, random: np.random.Generator) -> None:
    model.lathe([(1.0, 0), (1.0, 0.4), (0.82, 0.4), (0.82, 0.3)], STONE, "plaster")
    model.lathe([(0.82, 0.3), (0, 0.36)], 0x3F5A26)
    bed = random.uniform((-0.55, -0.55, 0.38), (0.55, 0.55, 0.6), (160, 3))
    _flakes(model, bed[:100], 0.1, LEAVES[0], random)
    _flakes(model, bed[100:] * (1, 1, 1.15), 0.06, int(random.choice(BLOOMS)), random)
    fork, size = np.array([*random.normal(0, 0.08, 2), 2.9]), random.uniform(0.9, 1.1)
    model.tube([(0, 0, 0.3), fork * (0.2, 0.8, 0.5), fork], (0.19, 0.13), BARK)
    for _ in range(26):
        bough = _directions(random, 1)[0] * random.uniform(0.6, 1) * (2.0, 2.0, 1.7) * size + (
            0,
            0,
            5.3 * size,
        )
        model.tube([fork, (fork + bough) / 2 + (0, 0, -0.2), bough], (0.07, 0.02), BARK)
        leaves = bough + _directions(random, 330) * random.uniform(0.35, 1, (330, 1)) * (0.95, 0.95, 0.7)
        _flakes(model, leaves, 0.13, int(random.choice(LEAVES)), random)


def lamp(model: MeshBuilder) -> None:
    post = [(0.17, 0), (0.17, 0.25), (0.1, 0.4), (0.09, 1.0), (0.055, 1.15), (0.04, 3.6), (0.14, 3.75)]
    model.lathe(post, IRON, "metal", sides=12)
    model.lathe([(0.13, 3.75), (0.24, 4.2)], 0xFFF2CF, "thin", sides=6)
    model.lathe([(0.3, 4.2), (0.06, 4.42), (0, 4.62)], IRON, "metal", sides=6)


def bench(model: MeshBuilder) -> None:
    for step in range(3):
        model.box((-0.9, 0.9), (-0.24 + 0.15 * step, -0.12 + 0.15 * step), (0.42, 0.46), WOOD)
        model.box((-0.9, 0.9), (0.22, 0.26), (0.54 + 0.13 * step, 0.64 + 0.13 * step), WOOD)
    for x in (-0.78, 0.72):
        model.box((x, x + 0.06), (-0.22, 0.28), (0, 0.42), IRON)
        model.box((x, x + 0.06), (0.26, 0.3), (0, 0.9), IRON)


def cafe_table(model: MeshBuilder, canvas: int | None, random: np.random.Generator) -> None:
    """With its chairs, and a parasol if that has a colour."""
    model.lathe([(0.25, 0), (0.03, 0.06), (0.03, 0.7), (0.48, 0.71), (0.48, 0.74), (0, 0.74)], TRIM, sides=16)
    if canvas is not None:
        model.tube([(0, 0, 0.7), (0, 0, 2.95)], (0.025, 0.025), WOOD)
        model.lathe([(1.55, 2.15), (1.55, 2.3), (0, 2.9)], canvas, "thin", sides=8)
    for turn in random.uniform(0, 2) + np.arange(3) * math.tau / 3:
        with model.at(0, 0, turn=turn), model.at(0, 0.84, turn=random.normal(0, 0.2)):
            model.box((-0.2, 0.2), (-0.2, 0.2), (0.42, 0.46), WOOD)
            model.box((-0.2, 0.2), (0.18, 0.21), (0.62, 0.86), WOOD)
            for x in (-0.2, 0.17):
                for y, top in ((-0.2, 0.42), (0.19, 0.8)):
                    model.box((x, x + 0.03), (y, y + 0.03), (0, top), IRON)


def stall(model: MeshBuilder, canvas: int, random: np.random.Generator) -> None:
    """A market stall, with its fruit towards -Y."""
    model.box((-1.5, 1.5), (-0.8, 0.8), (0, 0.8), WOOD, "plaster")
    for x in (-1.5, 1.5):
        for y in (-0.8, 0.8):
            model.tube([(x, y, 0), (x, y, 2.35)], (0.035, 0.035), WOOD)
    for left in np.arange(-1.45, 1.4, 0.49):
        for front in (-0.78, 0.02):
            heap = random.uniform((left + 0.05, front + 0.05, 0.85), (left + 0.4, front + 0.7, 1.0), (70, 3))
            _flakes(model, heap, 0.08, int(random.choice([*BLOOMS, *LEAVES[1:3], 0xF08A1C])), random)
    for index, left in enumerate(np.arange(-1.65, 1.6, 0.3)):
        for side in (-1.2, 1.2):
            for (near, low), (far, high) in (((side, 2.25), (0, 2.8)), ((side, 2.05), (side, 2.25))):
                corners = [
                    (left, near, low),
                    (left + 0.3, near, low),
                    (left + 0.3, far, high),
                    (left, far, high),
                ]
                model.face(corners, TRIM if index % 2 else canvas, "thin")


def bunting(model: MeshBuilder, start: Sequence[float], end: Sequence[float]) -> None:
    along = np.linspace(0, 1, int(math.dist(start, end) / 0.5))[:, None]
    line = np.array(start) * (1 - along) + np.array(end) * along - (0, 0, 3.6) * along * (1 - along)
    model.tube(line, (0.008, 0.008), IRON)
    colours = (*(shade(colour, 1.25) for colour in CANVAS), TRIM)
    for index, (left, right) in enumerate(pairwise(line)):
        right = left + (right - left) * 0.7
        model.face([left, right, (left + right) / 2 - (0, 0, 0.42)], colours[index % len(colours)], "thin")


def _directions(random: np.random.Generator, count: int) -> np.ndarray:
    vectors = random.normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _flakes(
    model: MeshBuilder, middles: np.ndarray, size: float, colour: int, random: np.random.Generator
) -> None:
    """A small diamond at each point, facing any way: leaves, petals, fruit or spray."""
    along = _directions(random, len(middles)) * size
    across = np.cross(along, _directions(random, len(middles))) * 0.8
    corners = np.stack([middles - along, middles - across, middles + along, middles + across], axis=1)
    model.add(corners.reshape(-1, 3), np.arange(4 * len(middles)).reshape(-1, 4).tolist(), colour, "thin")
