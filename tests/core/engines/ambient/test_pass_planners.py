"""`straight` and `segments`, one request at a time and as whole crowds."""

import numpy as np
import pytest

from passerby.core.agents.reservations import touching
from passerby.core.engines.ambient.engine import set_stage
from passerby.core.engines.ambient.passes.camera import look
from passerby.core.engines.ambient.passes.easing import eased
from passerby.core.engines.ambient.passes.segments import plan_segments
from passerby.core.engines.ambient.passes.straight import plan_nearest_straight, plan_straight
from passerby.core.engines.ambient.settings import AmbientCrowd
from passerby.core.engines.ambient.stage import Journey, PathRequest
from passerby.core.engines.crowd import Shot
from passerby.core.nav.build import build_site
from passerby.core.nav.plan import SitePlan
from passerby.core.nav.site import Gate
from passerby.core.tracks import Tracks
from passerby.core.work import finish

SIDE = 40


def square(obstacles=(), others=(), duration=200, **settings):
    site = finish(build_site(SitePlan.from_json({"bounds": [0, 0, SIDE, SIDE], "obstacles": obstacles})))
    existing = Tracks.from_paths(list(map(np.array, others)), radius=0.3) if len(others) else Tracks.empty()
    crowd = AmbientCrowd(**{"speed": (1, 2), **settings})
    return set_stage(crowd, Shot(site=site, duration=duration, existing=existing))


def northward(stage, start=20.0, goal=20.0, speed=1.4, time=0.0):
    gates = {item.name: Gate(number, item.gates[0]) for number, item in enumerate(stage.site.entrances)}
    points = np.array([[start, 0], [goal, SIDE]])
    journey = Journey(points=points, entry=gates["south edge"], exit=gates["north edge"])
    return PathRequest(journey=journey, time=time, speed=speed, places=np.zeros((1, 2)))


def crossing_walkers(count):
    random = np.random.default_rng(3)
    born, lasts, left, right = random.uniform((-30, 20, 0, 0), (60, 40, SIDE, SIDE), (count, 4)).T
    paths = np.array([[born, 0 * left, left], [born + lasts, 0 * left + SIDE, right]]).transpose(2, 0, 1)
    paths[::2, :, 1] = SIDE - paths[::2, :, 1]
    return paths


def is_free(stage, path):
    return not touching(
        stage.site.walls, stage.reservations, Tracks.from_paths([path], radius=stage.crowd.radius)
    )[0]


def gait(path):
    """The speed of each piece, and the turn at each corner in degrees."""
    velocity = (np.diff(path[:, 1]) + 1j * np.diff(path[:, 2])) / np.diff(path[:, 0])
    return abs(velocity), abs(np.angle(velocity[1:] / velocity[:-1], deg=True))


@pytest.mark.parametrize("planner", [plan_nearest_straight, plan_segments])
def test_a_free_wish_is_granted_as_it_is(planner):
    stage = square()
    request = northward(stage, 3.3, 27.9, 1.23, 5.0)
    assert planner(stage, request) == pytest.approx(np.array([[5, 3.3, 0], [5 + request.lasts, 27.9, SIDE]]))


def test_the_nearest_path_just_clears_a_post():
    stage = square([{"circle": [20.1, 20, 1]}])
    assert plan_nearest_straight(stage, northward(stage))[1, 1] == pytest.approx(17)


@pytest.mark.parametrize(("cluster", "goals"), [("largest", (24, 32)), ("smallest", (2, 8))])
def test_the_cluster_setting_picks_the_gap(cluster, goals):
    stage = square([{"circle": [13, 30, 2]}], cluster=cluster)
    assert goals[0] < plan_straight(stage, northward(stage, start=13))[1, 1] < goals[1]


@pytest.mark.parametrize("planner", [plan_straight, plan_nearest_straight, plan_segments])
def test_a_taken_start_and_a_closed_wall_give_no_path(planner):
    taken = square(others=[[(0, 20.2, 0.2), (9, 20.2, 0.2)]])
    closed = square([{"polygon": [[-1, 20], [41, 20], [41, 20.01], [-1, 20.01]]}])
    assert planner(taken, northward(taken)) is None
    assert planner(closed, northward(closed)) is None


def test_a_path_need_only_be_free_until_the_shot_ends():
    stage = square([{"polygon": [[-1, 30], [41, 30], [41, 31], [-1, 31]]}], duration=6)
    assert plan_straight(stage, northward(stage))[1, 0] >= 6


def test_in_a_short_loop_nobody_is_slow_enough_to_meet_their_own_copy():
    stage = square(duration=0.5, loop=True, arrival="latest")
    assert gait(plan_segments(stage, northward(stage)))[0].min() * 0.5 > 2 * stage.crowd.radius


@pytest.mark.parametrize(("arrival", "speed"), [("earliest", 2), ("latest", 1), ("natural", 1.4)])
def test_the_arrival_setting_decides_the_pace(arrival, speed):
    stage = square(arrival=arrival)
    assert gait(plan_segments(stage, northward(stage)))[0] == pytest.approx([speed], rel=0.06)


@pytest.mark.parametrize(("most", "angle", "surge"), [(16, 30, 0.5), (3, 10, 0.1)])
def test_segments_keep_to_their_settings_and_touch_nothing(most, angle, surge):
    settings = {"max_segments": most, "delta_angle": angle, "delta_speed": surge, "ease": 0}
    stage = square([{"circle": [20, 20, 3]}], crossing_walkers(900), **settings)
    requests = [northward(stage, start, time=start / 4) for start in np.linspace(1, 39, 60)]
    paths = [path for request in requests if (path := plan_segments(stage, request)) is not None]
    assert len(paths) > sum(plan_straight(stage, request) is not None for request in requests)
    assert 2 < max(map(len, paths)) <= most + 1
    for path in paths:
        speeds, turns = gait(path)
        assert is_free(stage, path)
        assert path[-1, 2] == pytest.approx(SIDE)
        assert 1 - 1e-9 <= speeds.min() <= speeds.max() <= 2 + 1e-9
        assert turns.max(initial=0) <= angle + 1e-6
        assert abs(np.diff(speeds)).max(initial=0) <= surge + 1e-6


@pytest.mark.parametrize("margin", [6, 12])
def test_a_piece_stops_the_margin_short_of_what_it_would_hit(margin):
    # The exit is seen only from beyond the first wall's gap, and the second wall ends the first look.
    walls = [[(-1, 10), (19, 10), (19, 11), (-1, 11)], [(21, 10), (41, 10), (41, 11), (21, 11)]]
    walls.append([(17, 30), (23, 30), (23, 31), (17, 31)])
    stage = square([{"polygon": wall} for wall in walls], margin=margin, delta_angle=90, ease=0)
    _, (_, x, y), *_ = plan_segments(stage, northward(stage))
    assert (29.7 - y) * np.hypot(x - 20, y) / y == pytest.approx(margin * 0.3, abs=0.02)


CORNER = np.array([[0, 20, 0], [10, 20, 12], [20, 28, 26]], float)


def test_easing_splits_a_corner_in_three_and_keeps_the_ends():
    path = eased(square(), CORNER, 0.3)
    assert path[[0, -1]].tolist() == CORNER[[0, -1]].tolist()
    assert path[1:4, 0] == pytest.approx([9.2, 10, 10.8])
    velocities = np.diff(path[:, 1:], axis=0) / np.diff(path[:, :1], axis=0)
    assert velocities == pytest.approx(np.linspace((0, 1.2), (0.8, 1.4), 4))


@pytest.mark.parametrize("is_wall", [True, False])
def test_easing_is_quicker_where_something_is_inside_the_bend(is_wall):
    x, y = 20.7, 11.85
    stage = square([{"circle": [x, y, 0.3]}]) if is_wall else square(others=[[(0, x, y), (30, x, y)]])
    path = eased(stage, CORNER, 0.3)
    assert is_free(stage, path)
    assert len(path) == 5
    assert path[3, 0] - path[1, 0] < 1


def test_a_full_crowd_of_segments_is_clean_and_walks_like_people(crowd):
    site = {"bounds": [0, 0, 24, 24], "obstacles": [{"circle": [12, 12, 2]}]}
    outcome, figures = crowd(site, duration=30, planner="segments", people="max", start="empty")
    assert np.diff(outcome.tracks.starts).max() > 4
    assert figures["turn_p95"] <= 20
    assert figures["surge_p95"] <= 0.35
    assert 1.1 < figures["speed_mean"] < 1.5


def test_the_resolution_is_the_pixels_of_a_pass_to_a_metre_and_to_a_second():
    def pixels(resolution):
        stage = square(resolution=resolution)
        view = look(stage, northward(stage)).view
        return np.array([view.columns, view.rows])

    assert pixels(1)[0] == pytest.approx(SIDE, abs=2)
    assert pixels(3) == pytest.approx(3 * pixels(1), rel=0.1)
