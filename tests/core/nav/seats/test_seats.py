"""Seats that are given, which of them belong together, and the way into each."""

import numpy as np
import pytest
from furniture import joined, park_bench, table_for, terraces
from sets import block, built, moved

from passerby.core.errors import InputError
from passerby.core.nav.seats.approach import approaches

BOUNDS = [-10, -10, 10, 10]


def test_points_and_rows_are_numbered_as_given():
    row = {"row": [[0, 2, 0.4], [1.8, 2, 0.4]], "facing": -90}
    seats = built(
        bounds=BOUNDS, seats=[{"at": [5, 0, 0.5]}, row, {"points": [[0, 5, 0.45, 30]], "flip": True}]
    ).seats
    assert seats.place[:, 0] == pytest.approx([5, 0, 0.6, 1.2, 1.8, 0])
    assert np.degrees(seats.facing) == pytest.approx([180, 270, 270, 270, 270, 210])
    assert seats.height == pytest.approx([0.5, 0.4, 0.4, 0.4, 0.4, 0.45])
    assert seats.room == pytest.approx([0.5, 0.3, 0.3, 0.3, 0.3, 0.5])


def test_rows_face_downhill_with_the_feet_on_their_own_tier():
    rows = [[[x, 0.85 * row + 0.25, 0.42 * (row + 1)] for x in (1, 4)[:: (-1) ** row]] for row in range(5)]
    seats = built(ground=[terraces(5, 5)], seats=[{"row": row} for row in rows]).seats
    assert np.degrees(seats.facing) == pytest.approx(270)
    assert seats.height == pytest.approx(0.42)


def test_a_closed_row_is_evenly_seated_and_is_one_bench():
    turns = np.linspace(0, 2 * np.pi, 65)
    site = built(
        bounds=BOUNDS, seats=[{"row": np.c_[4 * np.cos(turns), 4 * np.sin(turns), 0 * turns + 0.45]}]
    )
    seats = site.seats
    steps = np.hypot(*np.diff(seats.place[seats.order, :2], axis=0).T)
    assert not site.notes and np.ptp(steps) < 0.01 and len(set(seats.together)) == 1
    assert (seats.ahead * seats.place[:, :2]).sum(axis=1) == pytest.approx(-4, abs=0.02)


def test_scattered_points_are_put_in_order():
    x = np.random.default_rng(0).permutation(30) * 0.55 - 8
    seats = built(bounds=BOUNDS, seats=[{"points": np.c_[x, 0 * x, 0 * x + 0.45], "facing": 90}]).seats
    assert np.abs(np.diff(seats.place[seats.order, 0])) == pytest.approx(0.55)


@pytest.mark.parametrize(
    ("at", "words", "count"),
    [
        ([50, 0, 0.45], "outside the site", 1),
        ([3, 0, 0.0], "at or under the floor", 1),
        ([0.1, 0, 0.45], "of another seat", 1),
        ([3, 0, 4.0], "no floor under the feet", 2),
    ],
)
def test_a_seat_that_cannot_be_used_is_named(at, words, count):
    site = built(bounds=BOUNDS, seats=[{"at": [0, 0, 0.45]}, {"at": at}])
    (note,) = site.notes
    assert len(site.seats) == count and "site.seats[1]" in note and words in note


@pytest.mark.parametrize(
    "seat", [{}, {"at": [0, 0]}, {"at": [0, 0, 1], "points": [[0, 0, 1]]}, {"row": [[0, 0, 0], [0, 0, 1]]}]
)
def test_a_seat_that_is_given_wrongly_is_refused(seat):
    with pytest.raises(InputError, match=r"seats\[0\]"):
        built(bounds=BOUNDS, seats=[seat])


@pytest.fixture(scope="module")
def terrace():
    tables = [table_for(4, -4, 0, 10)[0], table_for(2, 0, 0, 70)[0]]
    return built(bounds=BOUNDS, seats=[{"mesh": joined(*tables, moved(park_bench(), (5, 0, 0), 130))}])


def test_a_table_and_a_bench_each_belong_together(terrace):
    seats = terrace.seats
    piece = np.digitize(seats.place[:, 0], [-2, 3])
    assert np.bincount(piece).tolist() == [4, 2, 3]
    assert ((piece[:, None] == piece) == (seats.together[:, None] == seats.together)).all()


@pytest.mark.parametrize("radius", [0.2, 0.25, 0.3])
def test_each_seat_has_a_short_way_in_from_free_floor(terrace, radius):
    usable, way = approaches(terrace, radius)
    assert usable.all() and terrace.has_room(way[:, 0], radius).all()
    assert np.linalg.norm(np.diff(way, axis=1), axis=2).sum(axis=1).max() <= 1
    assert not terrace.has_room(way[:, 2], radius).any()


def test_no_way_leads_through_a_wall_or_from_where_nobody_can_come():
    walls = [block(-3, y, 0, 3, y + 0.05, 2) for y in (-0.5, 0.45)]
    plan = {"bounds": BOUNDS, "seats": [{"at": [0, -0.2, 0.45], "facing": 90}]}
    assert not approaches(built(**plan, obstacles=[{"mesh": wall} for wall in walls]), 0.48).usable.any()
    assert approaches(built(**plan), 0.3).usable.all()
    assert not approaches(built(**plan), 0.3, lambda points, z: points[:, 0] > 5).usable.any()
