"""Furniture made of boxes. Each piece stands about the origin and faces +X."""

import numpy as np
from sets import block, moved

from passerby.core.nav.plan import Mesh


def joined(*meshes, name=""):
    shifts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
    triangles = np.vstack([mesh.triangles + shift for mesh, shift in zip(meshes, shifts, strict=False)])
    return Mesh(vertices=np.vstack([mesh.vertices for mesh in meshes]), triangles=triangles, name=name)


def _on_legs(depth, width, height):
    x, y = depth / 2, width / 2
    corners = [(a, b) for a in (-x, x - 0.04) for b in (-y, y - 0.04)]
    return [block(a, b, 0, a + 0.04, b + 0.04, height - 0.04) for a, b in corners]


def slab(depth, width, height):
    """A stool, a table or a bench without a back."""
    top = block(-depth / 2, -width / 2, height - 0.04, depth / 2, width / 2, height)
    return joined(top, *_on_legs(depth, width, height))


def chair(width=0.42, depth=0.42, height=0.46):
    """Its back is only a rail."""
    rail = block(-depth / 2 - 0.03, -width / 2, height + 0.22, -depth / 2, width / 2, height + 0.4)
    return joined(slab(depth, width, height), rail)


def park_bench(width=1.8):
    slats = [block(x, -width / 2, 0.41, x + 0.08, width / 2, 0.44) for x in np.arange(-0.205, 0.2, 0.11)]
    rails = [block(-0.27, -width / 2, z, -0.24, width / 2, z + 0.09) for z in (0.55, 0.7)]
    return joined(*slats, *rails, *_on_legs(0.4, width, 0.45))


def sofa(width=1.25):
    arms = [block(-0.55, y, 0, 0.3, y + 0.32, 0.6) for y in (-width / 2 - 0.32, width / 2)]
    seat, back = (
        block(-0.27, -width / 2, 0, 0.27, width / 2, 0.42),
        block(-0.55, -width / 2, 0, -0.27, width / 2, 0.8),
    )
    return joined(seat, back, *arms)


def table_for(chairs, x, y, degrees=0, apart=0.8):
    """With the x, y and facing of each chair."""
    turns = degrees + 360 * np.arange(chairs) / chairs
    places = [(x - apart * np.cos(turn), y - apart * np.sin(turn)) for turn in np.radians(turns)]
    pieces = [moved(chair(), (*place, 0), turn) for place, turn in zip(places, turns, strict=True)]
    return joined(moved(slab(0.7, 0.7, 0.74), (x, y, 0), degrees), *pieces), np.column_stack([places, turns])


def terraces(rows, width, rise=0.42, going=0.85):
    """Bare steps that face -Y, with level ground before them."""
    steps = [block(0, row * going, 0, width, (row + 1) * going, (row + 1) * rise) for row in range(rows)]
    return joined(block(-2, -4, -0.1, width + 2, 0, 0), *steps)


def rows_of_seats(rows, seats, spacing=0.55):
    """As a scene file gives them, on level ground and facing -Y."""
    ends = [[[1, 2 + row, 0.45], [1 + (seats - 1) * spacing, 2 + row, 0.45]] for row in range(rows)]
    return [{"row": row, "spacing": spacing, "facing": -90} for row in ends]
