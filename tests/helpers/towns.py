"""Raw sets for Populate, as lists of meshes."""

from dataclasses import replace

import numpy as np
from sets import block, moved, sheet

from passerby.core.nav.plan import Mesh

ROAD, PAVEMENT, LENGTH, CROSSING = 3.0, 6.5, 18.0, (2.0, 5.0)  # half widths, half the length, and from x to x


def named(mesh, name):
    return replace(mesh, name=name)


def walls(x0, y0, x1, y1, height=2.8, door=None, thick=0.15):
    """Round a room. `door` is from x to x in its south wall."""
    south = [(x0 - thick, x1 + thick)] if door is None else [(x0 - thick, door[0]), (door[1], x1 + thick)]
    return [
        *(block(left, y0 - thick, 0, right, y0, height) for left, right in south),
        block(x0 - thick, y1, 0, x1 + thick, y1 + thick, height),
        block(x0 - thick, y0, 0, x0, y1, height),
        block(x1, y0, 0, x1 + thick, y1, height),
    ]


def street(*, stripes=True, shop=False):
    """Along x, between two rows of houses. The shop is on the north side, from x = -9 to -3."""
    parts = [named(sheet(-LENGTH, -ROAD, LENGTH, ROAD), "Fahrbahn")]
    for side in (1, -1):
        near, far, back = (side * y for y in (ROAD, PAVEMENT, PAVEMENT + 5))
        parts.append(block(-LENGTH, near, -0.1, LENGTH, far, 0.12, "Trottoir"))
        for x in np.arange(-LENGTH, LENGTH, 6.0) if not (shop and side > 0) else ():
            parts.append(block(x, far, 0, x + 6, back, 6 + x % 5, "House"))
    if shop:
        parts += [block(a, PAVEMENT, 0, b, PAVEMENT + 5, 6) for a, b in ((-LENGTH, -9.15), (-2.85, LENGTH))]
        parts += walls(-9, PAVEMENT + 0.15, -3, PAVEMENT + 4.85, door=(-6.8, -5.2))
        parts += [block(-9, PAVEMENT, z, -3, PAVEMENT + 5, z + 0.12) for z in (0, 2.8)]
    for y in np.arange(-2.5, 2.6, 0.9) if stripes else ():
        parts.append(
            named(sheet(CROSSING[0], y - 0.2, CROSSING[1], y + 0.2, lambda x, y: 0 * x + 0.01), "Zebra")
        )
    return parts


def hall(*, door=None, roof=True):
    """12 by 8 m inside, with a table and a back room."""
    parts = [block(0, 0, -0.2, 12, 8, 0), *walls(0, 0, 12, 8, door=door), block(2, 3, 0.7, 4, 4.2, 0.76)]
    parts += [block(8, 0, 0, 8.1, 5, 2.8), block(8, 6, 0, 8.1, 8, 2.8)]
    return parts + [block(-0.4, -0.4, 2.8, 12.4, 8.4, 3.0)] * roof


def anonymous(parts, degrees=0, shift=(0, 0, 0)):
    """Joined, turned, with no names and with every normal flipped."""
    firsts = np.cumsum([0, *(len(part.vertices) for part in parts)])
    whole = Mesh(
        vertices=np.concatenate([part.vertices for part in parts]),
        triangles=np.concatenate(
            [part.triangles[:, ::-1] + first for part, first in zip(parts, firsts, strict=False)]
        ),
    )
    return [moved(whole, shift, degrees)]


def turned(points, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array(points, float)[..., :2] @ np.array([[cos, sin], [-sin, cos]])
