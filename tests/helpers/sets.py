"""Small film sets made of triangles, and a brute-force plumb line to judge heights by."""

import numpy as np

from passerby.core.nav.build import build_site
from passerby.core.nav.plan import Mesh, SitePlan
from passerby.core.work import finish

CUBE = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]


def built(**plan):
    return finish(build_site(SitePlan(**plan)))


def rectangle(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def from_quads(vertices, quads, name=""):
    quads = np.array(quads)
    return Mesh(vertices=vertices, triangles=np.concatenate([quads[:, :3], quads[:, [0, 2, 3]]]), name=name)


def block(x0, y0, z0, x1, y1, z1, name=""):
    return from_quads([[x, y, z] for x in (x0, x1) for y in (y0, y1) for z in (z0, z1)], CUBE, name)


def sheet(x0, y0, x1, y1, height=lambda x, y: 0 * x, cuts=1):
    x, y = np.meshgrid(np.linspace(x0, x1, cuts + 1), np.linspace(y0, y1, cuts + 1))
    first = np.arange(x.size).reshape(x.shape)[:-1, :-1].ravel()
    quads = first[:, None] + [0, 1, cuts + 2, cuts + 1]
    return from_quads(np.column_stack([x.ravel(), y.ravel(), height(x, y).ravel()]), quads)


def flight(x, y0, y1, steps, rise=0.17, going=0.3, solid=True):
    """Stairs that climb along +x."""
    tops = [(x + step * going, (step + 1) * rise) for step in range(steps)]
    return [block(at, y0, 0 if solid else top - 0.05, at + going, y1, top) for at, top in tops]


def moved(mesh, shift=(0, 0, 0), degrees=0):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    return Mesh(vertices=mesh.vertices @ turn + shift, triangles=mesh.triangles, name=mesh.name)


def places_of(tracks, every):
    """Everyone's position at even moments, which fall between the points of their tracks."""
    return np.concatenate([tracks.at(time)[1] for time in np.arange(every / 3, tracks.gone.max(), every)])


def off_ground(meshes, places, riser=0.005):
    """How far each place is above or below the nearest surface on its plumb line.

    A step is climbed within `riser` of its edge. A place that near a step counts as on its riser.
    """
    corners = np.concatenate([mesh.vertices[mesh.triangles] for mesh in meshes])
    low, high = corners.min(axis=1)[:, :2] - riser, corners.max(axis=1)[:, :2] + riser
    probes = np.array([[0, riser, -riser, 0, 0], [0, 0, 0, riser, -riser], [1, 1, 1, 1, 1]])
    gaps = []
    for place in places:
        near = corners[((low <= place[:2]) & (place[:2] <= high)).all(axis=1)] - place
        systems = np.concatenate([near[:, :, :2], np.ones((len(near), 3, 1))], axis=2).swapaxes(1, 2)
        has_area = np.abs(np.linalg.det(systems)) > 1e-9
        weights = np.linalg.inv(systems[has_area]) @ probes
        is_met = (weights >= -1e-9).all(axis=1)
        heights = np.where(is_met, (weights * near[has_area, :, 2:]).sum(axis=1), np.inf)
        is_on_riser = np.ptp(np.where(np.abs(heights) < 1.5, heights, -1.5).max(axis=0, initial=-1.5)) > 0.05
        gaps.append(0.0 if is_on_riser else np.abs(heights[:, 0]).min(initial=np.inf))
    return np.array(gaps)
