"""Kinds of surface, painted density and rooms, as a site holds them."""

from dataclasses import replace

import numpy as np
import pytest
from sets import built, rectangle, sheet

from passerby.core.errors import InputError
from passerby.core.nav.routes import build_router
from passerby.core.nav.sketch import surface_strips
from passerby.core.nav.surfaces import ROAD
from passerby.core.work import finish

SITES = {"outline": {"bounds": (0, 0, 12, 8)}, "mesh": {"ground": [sheet(0, 0, 12, 8)]}}


@pytest.mark.parametrize("floor", SITES)
def test_a_later_surface_wins_and_density_multiplies(floor):
    surfaces = [
        {"kind": "road", "area": rectangle(0, 2, 12, 6)},
        {"kind": "crossing", "area": rectangle(8, 2, 10, 6)},
        {"kind": "fewer", "dabs": [[2, 2, 0]], "radius": 1},
        {"kind": "never", "dabs": [[6, 8, 0]], "radius": 1.5},
    ]
    site = built(**SITES[floor], surfaces=surfaces)
    places = np.array([[5, 1], [5, 4], [9, 4], [2, 1.5], [2, 2.5], [2, 3.2]])
    assert site.cost(places).tolist() == [1, 30, 1, 4, 120, 30]
    assert site.contains(np.array([[6, 7], [6, 6.3]])).tolist() == [False, True]

    router = finish(build_router(site, 0.25))
    (route,) = finish(
        router.routes(router.grid.home(np.array([[5.0, 1.0]])), router.grid.home(np.array([[11.0, 7.0]]))[0])
    )
    assert (np.abs(route[np.abs(route[:, 1] - 4) < 1.8, 0] - 9) < 1.1).all()

    strips, kinds = surface_strips(site.cost)
    areas = np.abs(np.linalg.det(strips[:, 1:, :2] - strips[:, :1, :2])) / 2
    assert areas[kinds == ROAD].sum() == pytest.approx(40 - np.pi / 2, rel=0.05)


def test_surfaces_and_rooms_keep_to_their_own_floor():
    floors = [sheet(0, 0, 6, 6, lambda x, y, z=z: 0 * x + z) for z in (0, 3)]
    doors = [{"polygon": rectangle(-1, 0, 0.5, 6), "level": z} for z in (0, 3)]
    surfaces = [
        {"kind": "avoid", "area": rectangle(0, 0, 3, 6), "level": 3},
        {"kind": "more", "dabs": [[5, 3, 0]]},
    ]
    site = built(
        ground=floors,
        entrances=doors,
        surfaces=surfaces,
        rooms=[{"polygon": rectangle(3, 1, 5, 5), "level": 3}],
    )
    places = np.array([[1, 3], [1, 3], [5, 3], [5, 3]])
    assert site.cost(places, np.array([0, 3, 0, 3])).tolist() == [1, 5, 0.4, 1]
    assert [(set(room.spots[:, 2]), round(room.area)) for room in site.rooms] == [({3}, 8), ({0}, 3)]


def test_meshes_and_materials_are_picked_by_name():
    yard = replace(sheet(0, 0, 6, 6), name="Yard", materials=("Slab", "Turf"), material=[0, 1])
    site = built(
        ground=[yard], surfaces=[{"kind": "road", "mesh": "Yard"}, {"kind": "avoid", "material": "Turf"}]
    )
    assert site.cost(np.array([[5, 1], [1, 5]])).tolist() == [30, 5]
    for surface, words in (
        ({"mesh": "yrd"}, "Use one of: Yard"),
        ({"kind": "never", "mesh": "Yard"}, "All of the ground"),
        ({"kind": "road"}, "has one place"),
    ):
        with pytest.raises(InputError, match=words):
            built(ground=[yard], surfaces=[surface])
    with pytest.raises(InputError, match="each triangle needs"):
        replace(yard, material=[0, 2])


def test_a_room_off_the_floor_is_told_of():
    site = built(**SITES["outline"], rooms=[{"polygon": rectangle(20, 0, 24, 4), "name": "Shop"}])
    assert not site.rooms and 'The room "Shop" has no floor' in site.notes[0]
