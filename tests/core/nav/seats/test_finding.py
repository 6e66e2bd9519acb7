"""Seats are found in furniture where it was built to have them, and nowhere else."""

import numpy as np
import pytest
from furniture import chair, joined, park_bench, slab, sofa, table_for, terraces
from sets import block, built, from_quads, moved

from passerby.core.nav.plan import Mesh

BOUNDS = [-10, -10, 10, 10]


def seats_in(mesh, **more):
    return built(bounds=BOUNDS, seats=[{"mesh": mesh, **more}]).seats


def assert_seats(seats, expected, metres=0.07, degrees=10):
    """`expected` has rows of x, y and degrees."""
    assert len(seats) == len(expected)
    for x, y, facing in expected:
        apart = np.hypot(*(seats.place[:, :2] - (x, y)).T)
        assert apart.min() < metres
        assert np.cos(seats.facing[apart.argmin()] - np.radians(facing)) > np.cos(np.radians(degrees))


@pytest.mark.parametrize("seed", range(5))
def test_turned_joined_and_flipped_furniture(seed):
    random = np.random.default_rng(seed)
    pieces = [
        (chair(), [0]),
        (park_bench(), [-0.6, 0, 0.6]),
        (sofa(), [-0.31, 0.31]),
        (chair(0.4, 0.4, 0.75), [0]),
    ]
    meshes, expected = [], []
    for x, (mesh, places) in zip((-6, -2, 2, 6), pieces, strict=True):
        y, turn = random.uniform(-5, 5), random.uniform(0, 2 * np.pi)
        meshes.append(moved(mesh, (x, y, 0), np.degrees(turn)))
        expected += [
            (x - aside * np.sin(turn), y + aside * np.cos(turn), np.degrees(turn)) for aside in places
        ]
    whole = joined(*meshes)
    corners = whole.vertices[random.permuted(whole.triangles, axis=1)].reshape(-1, 3)
    assert_seats(seats_in(Mesh(vertices=corners, triangles=np.arange(len(corners)).reshape(-1, 3))), expected)


@pytest.mark.parametrize("apart", [0.8, 0.5])
def test_chairs_face_their_table_even_when_pushed_under_it(apart):
    mesh, expected = table_for(4, 1, 2, 25, apart)
    seats = seats_in(mesh)
    assert_seats(seats, expected, metres=0.1)
    assert seats.height == pytest.approx(0.46, abs=0.01)


def test_stools_and_backless_benches_face_a_table():
    picnic = [slab(0.75, 1.8, 0.74), *(moved(slab(0.3, 1.8, 0.45), (x, 0, 0)) for x in (-0.65, 0.65))]
    bar = [block(4.4, -2, 0, 5, 2, 1.08), moved(slab(0.34, 0.34, 0.76), (3.9, 0, 0))]
    expected = [(x, y, 180 * (x > 0)) for x in (-0.65, 0.65) for y in (-0.6, 0, 0.6)]
    assert_seats(seats_in(joined(*picnic, *bar)), [*expected, (3.9, 0, 0)], degrees=16)


def test_chairs_that_nearly_touch_seat_one_each():
    places = np.arange(6) * 0.47
    seats = seats_in(joined(*(moved(chair(0.45), (0, y, 0)) for y in places)))
    assert_seats(seats, [(0, y, 0) for y in places])


@pytest.mark.parametrize(
    "mesh",
    [
        slab(0.7, 0.7, 0.74),
        slab(0.8, 1.2, 0.42),
        block(0, 0, 0, 0.22, 0.22, 0.5),
        block(0, 0, 0, 0.45, 0.45, 0.8),
        block(0, 0, 0, 1.5, 2, 0.5),
        joined(*(block(0.3 * step, 0, 0, 0.3 * step + 0.3, 2, 0.17 * (step + 1)) for step in range(8))),
        joined(slab(0.4, 1.8, 0.45), block(-1, -1.5, 1.0, 1, 1.5, 1.1)),
    ],
    ids=["table", "low table", "bollard", "bin", "bed", "stairs", "under a shelf"],
)
def test_what_is_no_seat_is_named(mesh):
    site = built(bounds=BOUNDS, seats=[{"mesh": mesh, "name": "Thing"}])
    assert not len(site.seats)
    assert any('No seat was found in "Thing"' in note for note in site.notes)


def test_a_low_table_before_a_sofa_is_no_bench():
    assert len(seats_in(joined(sofa(), moved(slab(0.45, 1.1, 0.42), (1.0, 0, 0))))) == 2


def test_bare_terraces_are_seated_with_the_feet_on_the_tier_below():
    mesh = terraces(3, 4.2)
    seats = built(ground=[mesh], seats=[{"mesh": mesh}]).seats
    assert len(seats) == 21
    assert seats.height == pytest.approx(0.42, abs=0.01)
    assert np.degrees(seats.facing) == pytest.approx(270, abs=3)


def test_a_ring_round_a_tree_is_seated_outward():
    turns = np.linspace(0, 2 * np.pi, 49)
    ring = [(radius * np.cos(turn), radius * np.sin(turn), 0.45) for turn in turns for radius in (1.1, 1.55)]
    seats = seats_in(from_quads(ring, [[2 * i, 2 * i + 1, 2 * i + 3, 2 * i + 2] for i in range(48)]))
    assert 11 <= len(seats) <= 14
    assert ((seats.ahead * seats.place[:, :2]).sum(axis=1) > 1.2).all()


def test_furniture_on_a_floor_that_was_not_named_keeps_its_height():
    seats = seats_in(moved(park_bench(), (0, 0, 3)))
    assert seats.floor == pytest.approx([3, 3, 3], abs=0.01)
