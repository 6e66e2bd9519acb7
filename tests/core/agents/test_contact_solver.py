import numpy as np
import pytest

from passerby.core.agents import contact_solver
from passerby.core.agents.dynamic_obstacles import Discs, DynamicObstacles
from passerby.core.geometry.plane import from_segment, length, unit
from passerby.core.geometry.vectors import as_complex, as_rows
from passerby.core.nav.walls import Walls
from passerby.core.tracks import Tracks

NO_WALLS = Walls.of(np.empty((0, 2, 2)))


def keep_apart(position, move, radius, walls, discs=None, **options):
    """In rows of (x, y), as the brute force below has them."""
    discs = discs and Discs(as_complex(discs[0]), as_complex(discs[1]), discs[2])
    return as_rows(
        contact_solver.keep_apart(as_complex(position), as_complex(move), radius, walls, discs, **options)
    )


def lattice(side, spacing):
    return np.mgrid[:side, :side].reshape(2, -1).T * spacing


def least_gap(position, move, radius, others=None):
    """By brute force, over the whole step."""
    there, there_move, there_radius = others[:3] if others else (position, move, radius)
    apart = position[:, None] - there
    gap = length(from_segment(np.zeros(2), apart, apart + move[:, None] - there_move))
    gap -= radius[:, None] + there_radius
    return (gap if others else gap + np.eye(len(gap)) * 99).min()


@pytest.mark.parametrize("seed", range(4))
def test_a_crowd_driven_into_a_funnel_touches_nothing(seed):
    random = np.random.default_rng(seed)
    position, radius = lattice(9, 0.7), random.uniform(0.15, 0.33, 81)
    walls = Walls.of(np.array([[[0, -5], [12, 3]], [[0, 11], [12, 3]]], float), [(8, 3, 0.5)])
    for _ in range(50):
        wanted = unit((14, 3) - position) * 0.15 * (1 + 2 * seed) + random.normal(0, 0.1, position.shape)
        move = keep_apart(position, wanted, radius, walls, mobility=random.uniform(0.1, 1, 81))
        assert least_gap(position, move, radius) > -1e-6
        assert (walls.gaps(position, position + move, 1.0) > radius - 1e-6).all()
        position = position + move
    assert position[:, 0].mean() > 5


def test_free_moves_are_left_alone_even_when_they_pass_close():
    position, wanted = np.array([[0, 0], [1, 0.7]]), np.array([[1.0, 0], [-1, 0]])
    assert keep_apart(position, wanted, np.full(2, 0.3), NO_WALLS) == pytest.approx(wanted)


def test_a_body_slides_along_a_wall():
    wall = Walls.of(np.array([[[-5.0, 0], [5, 0]]]))
    move = keep_apart(np.array([[0, 0.32]]), np.array([[0.1, -0.1]]), np.array([0.3]), wall)
    assert move[0] == pytest.approx([0.1, 0])


def test_the_more_mobile_body_gives_way():
    position, wanted = np.array([[0, 0], [0.62, 0]]), np.array([[0.1, 0], [0, 0]])
    move = keep_apart(position, wanted, np.full(2, 0.3), NO_WALLS, mobility=np.array([1.0, 9.0]))
    assert move[:, 0] == pytest.approx([0.09, 0.09])


def test_bodies_on_one_spot_are_eased_apart():
    position, radius = np.zeros((3, 2)), np.full(3, 0.3)
    for _ in range(30):
        position = position + keep_apart(position, np.zeros((3, 2)), radius, NO_WALLS)
    assert least_gap(position, np.zeros((3, 2)), radius) >= 0


@pytest.mark.parametrize("speed", [1.5, 8.0])
def test_a_disc_ploughs_through_a_standing_crowd_without_touching(speed):
    position, radius = lattice(8, 1.0), np.full(64, 0.25)
    for step in range(int(140 / speed)):
        disc = Discs(np.array([[-3 + step * speed / 10, 3.3]]), np.array([[speed / 10, 0]]), np.array([1.0]))
        move = keep_apart(position, np.zeros((64, 2)), radius, NO_WALLS, disc)
        assert least_gap(position, move, radius, disc) > -1e-6
        assert least_gap(position, move, radius) > -1e-6
        position = position + move


def test_a_disc_cannot_shove_a_body_through_a_wall():
    wall, position = Walls.of(np.array([[[1.0, -5], [1, 5]]])), np.array([[0.5, 0]])
    for step in range(30):
        disc = Discs(np.array([[step * 0.2 - 2, 0]]), np.array([[0.2, 0]]), np.array([1.0]))
        position = position + keep_apart(position, np.zeros((1, 2)), np.array([0.3]), wall, disc)
        assert position[0, 0] <= 0.7 + 1e-6


def test_discs_cover_tracks_that_turn_come_and_go_within_a_step():
    random = np.random.default_rng(0)
    paths = [
        np.column_stack([np.sort(random.uniform(0, 3, 6)), random.normal(0, 1, (6, 2))]) for _ in range(9)
    ]
    for path in paths:
        tracks = Tracks.from_paths([path], radius=0.4)
        for start in np.arange(0, 3, 0.25):
            discs = DynamicObstacles(tracks).during(start, start + 0.25)
            for share in np.linspace(0, 1, 7):
                for place in tracks.at(start + 0.25 * share)[1]:
                    off = abs(discs.place[0] + share * discs.move[0] - complex(*place[:2]))
                    assert off + 0.4 <= discs.radius[0] + 1e-9


def test_a_disc_swells_before_it_appears_and_is_gone_after():
    dynamic_obstacles = DynamicObstacles(
        Tracks.from_paths([np.array([[10.0, 0, 0], [12, 0, 0]])], radius=2.0)
    )
    radii = [dynamic_obstacles.during(time, time + 0.1).radius.tolist() for time in (5, 7.8, 11, 12.1)]
    assert radii == [[], [pytest.approx(1.0)], [2.0], []]
