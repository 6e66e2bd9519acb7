"""Sites: how closely people keep to the ground, and what a survey costs."""

import sys
import time
import tracemalloc
from typing import Any

import numpy as np
from measuring import PUBLIC, ROOT, has_public_data

from passerby.core.formats.meshes import MeshFile, read_mesh
from passerby.core.generate import generate
from passerby.core.nav.memo import forget_sites
from passerby.core.scene import Scene
from passerby.core.work import finish

sys.path.append(str(ROOT / "tests/helpers"))
from buildings import town
from sets import built, moved, off_ground, places_of, rectangle, sheet

STAIRS = {
    "step_height": 1.5,  # the model's steps are 1.3 m high
    "entrances": [
        rectangle(-22, -28, -18, -26),
        {"polygon": rectangle(-16, -5, -14, -2), "level": 8},
        {"polygon": rectangle(-2, -13, 1, -10), "level": 16},
    ],
}


def keeping_to_the_ground(name: str, people: int, site: dict[str, Any]) -> None:
    ground = [read_mesh(MeshFile(file=name), PUBLIC / "sites")]
    crowds = [{"engine": "ambient", "people": people}]
    scene = Scene.from_json({"duration": 20, "site": site | {"ground": ground}, "crowds": crowds})
    places = places_of(finish(generate(scene)).tracks, 0.21)
    print(
        f"{name}: at most {off_ground(ground, places).max() * 1000:.1f} mm off the ground, "
        f"at {len(places):,} places over {np.ptp(places[:, 2]):.1f} m of height"
    )


def surveying(title: str, **plan: Any) -> None:
    start = time.process_time()
    area = built(**plan).floor.area
    seconds = time.process_time() - start
    built(**plan)
    again = time.process_time() - start - seconds
    forget_sites()
    tracemalloc.start()
    built(**plan)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(
        f"{title}: {area:,.0f} m² in {seconds:.1f} s of CPU and {peak >> 20} MB"
        f"; unchanged, in {again / seconds:.1%} of that"
    )


def main() -> None:
    if has_public_data("keeping to rolling ground and stairs"):
        keeping_to_the_ground("undulating.obj", 200, {})
        keeping_to_the_ground("nav_test.obj", 60, STAIRS)
    hills = sheet(0, 0, 200, 200, lambda x, y: 3 * np.sin(x / 17) * np.cos(y / 13), cuts=1000)
    surveying("A ground of a million quads", ground=[hills])
    for cuts in (1, 5):
        ground, houses = town(55 + 3 * (cuts > 1), cuts)
        title = f"A town of {len(houses.triangles):,} triangles"
        surveying(f"{title} as ground", ground=[ground, houses])
        surveying(f"{title} as obstacles", ground=[ground], obstacles=[{"mesh": houses}])
    road = sheet(0, 0, 2000, 6, lambda x, y: x / 100)
    surveying("A road of 2 km along x", ground=[road])
    surveying("The same road on the diagonal", ground=[moved(road, degrees=45)])


if __name__ == "__main__":
    main()
