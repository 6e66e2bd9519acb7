"""Buildings of several floors, made of boxes, with places on each floor to walk between.

Each gives the keys of a site. Floors are 3 m apart, and `door(x, y, z)` makes a region on one of them.
"""

import numpy as np
from sets import block, from_quads, moved, rectangle, sheet

from passerby.core.nav.plan import Mesh

STOREY = 3.0


def door(x, y, z, reach=1.0):
    return {"polygon": rectangle(x - reach, y - reach, x + reach, y + reach), "level": z}


def steps(x0, x1, y0, y1, z0, z1, count):
    """Open treads from x0 to x1, either way. The last is level with z1."""
    xs, zs = np.linspace(x0, x1, count + 1), np.linspace(z0, z1, count + 1)[1:]
    return [block(min(a, b), y0, z - 0.06, max(a, b), y1, z) for a, b, z in zip(xs, xs[1:], zs, strict=False)]


def slab(x0, y0, x1, y1, z):
    return block(x0, y0, z - 0.2, x1, y1, z)


def tower(floors=3, width=1.6, degrees=0):
    """Floors of 12 by 8 m, each over the last, with a switchback stair beside them from x = 12 on.

    It goes up along y = 0 to `width`, turns on a landing, and comes back. The only door is on the ground
    floor, in the middle of the side x = 0.
    """
    run = 9 * 0.28
    parts = [slab(12, 0, 12 + run + width, 8, 0)]
    for floor in range(floors):
        z = floor * STOREY
        parts.append(slab(0, 0, 12, 8, z))
        if floor + 1 < floors:
            parts += steps(12, 12 + run, 0, width, z, z + STOREY / 2, 9)
            parts.append(slab(12 + run, 0, 12 + run + width, 2 * width + 0.1, z + STOREY / 2))
            parts += steps(12 + run, 12, width + 0.1, 2 * width + 0.1, z + STOREY / 2, z + STOREY, 9)
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    way_out = np.array(rectangle(-1, 2.5, 1, 5.5)) @ [[cos, sin], [-sin, cos]]
    ground = [moved(part, degrees=degrees) for part in parts]
    return {"ground": ground, "entrances": [{"polygon": way_out.tolist(), "level": 0}]}


def spiral(turns=2):
    """A hall from (-8, -5) to (8, 5), and a stair round a post at the origin, 3 m up with each turn.

    At its top a gallery leads along +x, from y = 2.2 to 4. One door is at x = -8 below, one at x = 8 above.
    """
    parts, top = [slab(-8, -5, 8, 5, 0)], turns * STOREY
    angles = np.linspace(0, turns * 2 * np.pi, 18 * turns + 1) + np.pi / 2
    for a, b, z in zip(angles, angles[1:], np.linspace(0, top, len(angles))[1:], strict=False):
        corners = [[r * np.cos(t), r * np.sin(t), z] for r, t in ((0.4, a), (2, a), (2, b), (0.4, b))]
        parts.append(from_quads(corners, [[0, 1, 2, 3]]))
    parts += [block(-0.3, -0.3, 0, 0.3, 0.3, top + 1), slab(-2, 0.4, 0, 4, top), slab(0, 2.2, 8, 4, top)]
    return {"ground": parts, "entrances": [door(-8, 0, 0), door(8, 3.1, top)]}


def footbridge():
    """A hall of 30 by 12 m, crossed at 4 m by a bridge from x = 13 to 17, with a door at either end of both.

    Stairs climb to it along y = 1 to 3, and two escalators, up at y = 8 and down at y = 9.5.
    """
    parts = [slab(0, 0, 30, 12, 0), slab(13, 0, 17, 12, 4), *steps(6, 13, 1, 3, 0, 4, 24)]
    return {
        "ground": parts,
        "entrances": [door(0, 6, 0, 2), door(30, 6, 0, 2), door(15, 0, 4, 1.5), door(15, 12, 4, 1.5)],
        "escalators": [{"from": [24, 8, 0], "to": [17, 8, 4]}, {"from": [17, 9.5, 4], "to": [24, 9.5, 0]}],
    }


def town(blocks, cuts=1):
    """A ground and one mesh of `blocks` by `blocks` houses, 14 m apart. Each triangle is cut into cuts²."""
    random, houses = np.random.default_rng(0), []
    for x, y in np.mgrid[:blocks, :blocks].reshape(2, -1).T * 14 + 7:
        wide, deep = random.uniform(3, 5, 2)
        house = moved(
            block(-wide, -deep, 0, wide, deep, random.uniform(6, 15)), (x, y, 0), random.uniform(10, 30)
        )
        houses.append(house.vertices[house.triangles])
    a, b, c = np.concatenate(houses).swapaxes(0, 1)[:, :, None, None]
    pieces = [[(i, j), (i + 1, j), (i, j + 1)] for i in range(cuts) for j in range(cuts - i)]
    pieces += [[(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i in range(cuts) for j in range(cuts - i - 1)]
    shares = np.array(pieces) / cuts
    vertices = (a + shares[..., :1] * (b - a) + shares[..., 1:] * (c - a)).reshape(-1, 3)
    ground = sheet(
        0, 0, 14 * blocks, 14 * blocks, lambda x, y: 0.2 + 0.2 * np.sin(x / 40) * np.sin(y / 50), 40
    )
    return ground, Mesh(vertices=vertices, triangles=np.arange(len(vertices)).reshape(-1, 3))
