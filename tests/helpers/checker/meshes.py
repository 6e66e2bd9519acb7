"""Bodies against ground and obstacle meshes, in three dimensions."""

import numpy as np
import shapely

from .people import flat

EVERY = 0.23  # seconds between samples: out of step with every engine's rows
BODY = (0.62, 0.8, 1.0, 1.4)  # heights of the spheres that stand for a body, clear of the next stair
LEVEL_CHANGE = 2.5  # metres
STEEP = 0.45  # rise over run
FARTHEST = 1.0  # metres: a greater gap to the ground counts as this


def triangles_of(meshes, folder):
    """(count, 3 corners, xyz), from meshes that are written out or are OBJ files with convex faces."""
    if isinstance(meshes, list):
        return np.concatenate([np.zeros((0, 3, 3)), *(triangles_of(mesh, folder) for mesh in meshes)])
    if isinstance(meshes, str):
        return _obj(folder / meshes)
    if "file" in meshes:
        return _obj(folder / meshes["file"], meshes.get("up", "y")) * meshes.get("scale", 1)
    return np.array(meshes["vertices"], float)[np.array(meshes["triangles"])]


def _obj(path, up="y"):
    vertices, fans = [], []
    for kind, *words in filter(None, map(str.split, path.read_text("utf-8").splitlines())):
        if kind == "v":
            x, y, z = map(float, words[:3])
            vertices.append((x, y, z) if up == "z" else (x, -z, y))
        elif kind == "f":
            numbers = [int(word.partition("/")[0]) for word in words]
            face = [vertices[number - (number > 0)] for number in numbers]
            fans += [(face[0], face[corner - 1], face[corner]) for corner in range(2, len(face))]
    return np.array(fans)


def mesh_figures(people, ground, props):
    solids = np.concatenate([ground, props])
    if not len(solids):
        return {}
    times = np.arange(0, people.gone.max(), EVERY)
    walks = [
        people.places(person, times[~people.is_at_a_seat(person, times)]) for person in range(len(people))
    ]
    walks = [walk[~np.isnan(walk[:, 0])] for walk in walks]
    feet, radius = np.concatenate(walks), np.repeat(people.radius, [len(walk) for walk in walks])
    room = [clearance(np.add(feet, (0, 0, height)), solids, people.radius.max()) for height in BODY]
    figures = {"mesh_depth": np.max(radius - room, initial=0.0)}
    if len(ground):
        figures["ground_gap"] = clearance(feet, ground, FARTHEST).max(initial=0.0)
        figures["changed_level"] = sum(np.ptp(walk[:, 2]) > LEVEL_CHANGE for walk in walks if len(walk))
        velocity = np.concatenate([walk[4:] - walk[:-4] for walk in walks]) / (4 * EVERY)
        pace = np.abs(flat(velocity))
        if (climbs := pace[(pace > 0.1) & (np.abs(velocity[:, 2]) > STEEP * pace)]).size:
            figures["stair_speed"] = np.median(climbs)
    return figures


def clearance(points, triangles, limit):
    """Each point's distance from the nearest triangle, up to `limit`."""
    low, high = triangles.min(axis=1) - limit, triangles.max(axis=1) + limit
    tree = shapely.STRtree(shapely.box(low[:, 0], low[:, 1], high[:, 0], high[:, 1]))
    point, triangle = tree.query(shapely.points(points[:, :2]))
    within = (low[triangle, 2] <= points[point, 2]) & (points[point, 2] <= high[triangle, 2])
    point, triangle = point[within], triangle[within]
    least = np.full(len(points), float(limit))
    np.minimum.at(least, point, _from_origin(*(triangles[triangle] - points[point, None]).swapaxes(0, 1)))
    return least


def _from_origin(a, b, c):
    """To each triangle: to its plane if the origin is over its face, and otherwise to its nearest side."""
    normal = np.cross(b - a, c - a)
    twice_area = np.sqrt(_dot(normal, normal))
    to_side, over_face = np.inf, twice_area > 1e-12
    for start, end in ((a, b), (b, c), (c, a)):
        side = end - start
        share = np.clip(-_dot(start, side) / np.maximum(_dot(side, side), 1e-24), 0, 1)
        to_side = np.minimum(to_side, np.linalg.norm(start + share[:, None] * side, axis=1))
        over_face &= _dot(np.cross(start, end), normal) >= 0
    return np.where(over_face, np.abs(_dot(a, normal)) / np.maximum(twice_area, 1e-12), to_side)


def _dot(one, other):
    return np.einsum("ij,ij->i", one, other)
