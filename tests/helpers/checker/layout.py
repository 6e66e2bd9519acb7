"""The site of a scene file, as shapely's shapes, and who strays from it."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from shapely import affinity

from .contacts import ROUNDING
from .meshes import triangles_of
from .people import INSTANT

GROUP_REACH = 6  # radii: how far a companion may be from where the group passes an entrance


@dataclass
class Layout:
    floor: shapely.Geometry
    is_open: bool  # whether the floor's outline may be crossed
    walls: list  # lines and solid outlines
    doors: list  # where people may come and go
    ground: np.ndarray  # triangles
    props: np.ndarray  # the triangles of mesh obstacles

    @classmethod
    def read(cls, scene_file):
        scene, folder = json.loads(Path(scene_file).read_text("utf-8")), Path(scene_file).parent
        site, obstacles = scene["site"], scene["site"].get("obstacles", [])
        ground = triangles_of(site.get("ground", []), folder)
        props = triangles_of([item["mesh"] for item in obstacles if "mesh" in item], folder)
        floor, doors = _floor(site, ground, folder), _regions(site.get("entrances"))
        is_open = "bounds" in site or (site.get("open", False) and not doors)
        walls = [_solid(item) for item in obstacles if "mesh" not in item]
        if is_open:
            doors = doors or [floor.boundary]
        elif "walkable" in site:
            walls.append(floor.boundary - shapely.union_all(doors) if doors else floor.boundary)
        ends = [crowd.get(key) for crowd in scene["crowds"] for key in ("from", "to")]
        doors += [region for regions in ends for region in _regions(regions)]
        return cls(floor, is_open, [wall for wall in walls if not wall.is_empty], doors, ground, props)

    def trespasses(self, people, duration):
        # Each last row twice, since a line needs two points.
        rows = np.sort(np.concatenate([np.arange(len(people.time)), people.last]))
        paths = shapely.linestrings(people.position[rows, :2], indices=people.owner[rows])
        depths = [(people.radius - shapely.distance(wall, paths)).max() for wall in self.walls]
        reach = GROUP_REACH * people.radius.max()
        bounds = shapely.union_all([self.floor.buffer(reach if self.is_open else ROUNDING), *self.doors])
        shapely.prepare(bounds)
        sudden = np.append(people.first[people.born > INSTANT], people.last[people.gone < duration - INSTANT])
        to_door = shapely.distance(shapely.union_all(self.doors), shapely.points(people.position[sudden, :2]))
        return {
            "wall_depth": max([0.0, *depths]),
            "off_floor": len(people) - shapely.covers(bounds, paths).sum(),
            "popped": len(sudden) - (to_door <= reach).sum(),
        }


def _floor(site, ground, folder):
    if "bounds" in site:
        return affinity.rotate(shapely.box(*site["bounds"]), site.get("rotation", 0))
    area = site.get("walkable")
    if area is None:
        return shapely.multipoints(ground.reshape(-1, 3)[:, :2]).convex_hull
    if isinstance(area, str):
        return shapely.unary_union(shapely.from_wkt((folder / area).read_text("utf-8")))
    if isinstance(area[0], dict):
        return shapely.union_all([shapely.Polygon(part["rings"][0], part["rings"][1:]) for part in area])
    return shapely.Polygon(area)


def _solid(obstacle):
    if "polygon" in obstacle:
        return shapely.make_valid(shapely.Polygon(obstacle["polygon"]))
    *centre, radius = obstacle["circle"]
    return shapely.Point(centre).buffer(radius, quad_segs=64)


def _regions(given):
    """Nothing, one polygon, one record with a polygon, or a list of those."""
    if not given:
        return []
    if isinstance(given, dict):
        return _regions(given["polygon"])
    if isinstance(given[0], list) and np.isscalar(given[0][0]):
        return [shapely.Polygon(given)]
    return [region for item in given for region in _regions(item)]
