"""What each behaviour achieves, mostly against the same run without it."""

import numpy as np
import pytest
import shapely
from teams_support import (
    alone,
    around,
    box,
    film,
    gaps,
    leader,
    least_gap,
    places,
    run,
    velocities,
)

from passerby.core.engines.teams import behaviours
from passerby.core.engines.teams.catalogue import BEHAVIOURS, Behaviour
from passerby.core.engines.teams.combining import by_chance, by_priority, by_sum
from passerby.core.engines.teams.settings import BEHAVIOUR

CROSSING = [[0, 20, 5], [30, 20, 35]]  # a target that walks north at 1 m/s
EAST = {"path": [[2, 20], [38, 20]]}


def rule(name, **more):
    return {"behaviour": name, **more}


def test_seek_goes_straight_at_full_pace_and_overshoots():
    outcome = run(alone(5, 5, rule("seek", target=[11, 13])), seconds=11)
    assert velocities(outcome, 6)[0] == pytest.approx(1.2 * (0.6 + 0.8j), abs=0.05)
    assert np.abs(film(outcome, 0, 11) - (5 + 5j)).max() > 10.1


def test_arrive_stops_on_the_spot_without_overshooting():
    outcome = run(alone(5, 5, rule("arrive", target=[11, 13])), seconds=18)
    assert places(outcome, 18)[0] == pytest.approx(11 + 13j, abs=0.03)
    assert abs(velocities(outcome, 17.9)[0]) < 0.02
    assert np.abs(film(outcome, 0, 18) - (5 + 5j)).max() < 10.04


def test_arrive_can_stop_short():
    outcome = run(alone(5, 5, rule("arrive", target=[5, 10], distance=2)), seconds=12)
    assert places(outcome, 12)[0] == pytest.approx(5 + 8j, abs=0.15)


def test_flee_goes_straight_away_but_only_from_what_is_near():
    near, far = (run(alone(20, 20, rule("flee", target=[x, 20], distance=5)), seconds=4) for x in (18, 14))
    assert velocities(near, 3)[0] == pytest.approx(1.2, abs=0.1)
    assert places(far, 4)[0] == pytest.approx(20 + 20j, abs=0.02)


def test_pursue_meets_a_crossing_target_sooner_than_seek():
    def meets(name):
        outcome = run(alone(10, 12, rule(name, target=CROSSING)), seconds=20)
        apart = np.abs(film(outcome, 0, 20)[:, 0] - (20 + 1j * (5 + np.arange(0, 20, 0.1))))
        return np.append(np.flatnonzero(apart < 0.5), 200)[0] / 10

    assert meets("pursue") < min(meets("seek") - 2, 15)


def test_evade_turns_from_where_the_target_will_be():
    fled, evaded = (
        run(alone(24, 5, rule(name, target=CROSSING, distance=30)), seconds=2) for name in ("flee", "evade")
    )
    assert velocities(evaded, 1.9)[0].imag < velocities(fled, 1.9)[0].imag - 0.2
    assert velocities(evaded, 1.9)[0].real > 0.6


def test_wander_keeps_walking_and_turns_smoothly_both_ways():
    outcome = run(alone(100, 100, "wander"), seconds=40, side=200)
    steps = np.diff(film(outcome, 3, 40, 0.5)[:, 0])
    turns = np.degrees(np.angle(steps[1:] / steps[:-1]))
    assert np.abs(steps).min() > 0.45
    assert -35 < turns.min() < -10 and 10 < turns.max() < 35


@pytest.mark.parametrize(
    ("name", "obstacle", "shape"),
    [
        ("avoid_obstacles", {"circle": [12, 20.3, 1.5]}, shapely.Point(12, 20.3).buffer(1.5, 64)),
        (
            "avoid_walls",
            {"polygon": [[9, 21.5], [16, 18.5], [16, 21.5]]},
            shapely.LineString([[9, 21.5], [16, 18.5]]),
        ),
    ],
)
def test_avoiding_keeps_a_margin_where_blind_seeking_scrapes(name, obstacle, shape):
    def nearest(*avoiding):
        outcome = run(
            alone(5, 20, *avoiding, rule("seek", target=[35, 20])), obstacles=[obstacle], seconds=14
        )
        assert places(outcome, 14)[0].real > 16
        return shapely.LineString(outcome.tracks.path(0)[:, 1:]).distance(shape) - 0.3

    assert 0 < nearest() < 0.04
    assert nearest(name) > 0.05


def test_two_who_meet_exactly_head_on_pass_without_slowing_much():
    paths = ([[12, 20], [38, 20]], [[24, 20], [2, 20]])
    first, second = run(
        *({"people": 1, "path": path, "behaviours": ["avoid_people", "lead"]} for path in paths)
    )
    assert places(first, 10)[0].real > 23 and places(second, 10)[0].real < 13
    assert least_gap(first.tracks, second.tracks) > 0.04


def test_follow_wall_goes_round_a_room_at_its_distance():
    outcome = run(alone(6, 3, rule("follow_wall", distance=1.5)), side=14, seconds=45)
    walk = film(outcome, 8, 45)[:, 0] - (7 + 7j)
    from_wall = 7 - np.maximum(np.abs(walk.real), np.abs(walk.imag))
    assert np.median(from_wall) == pytest.approx(1.5, abs=0.15) and from_wall.min() > 0.7
    assert np.ptp(np.unwrap(np.angle(walk))) > 1.7 * np.pi


@pytest.mark.parametrize("looped", [False, True])
def test_follow_path_passes_each_waypoint_in_turn(looped):
    path = [[5, 5], [11, 5], [11, 11], [5, 11]]
    outcome = run({"people": 1, "path": path, "looped": looped, "behaviours": ["follow_path"]}, seconds=26)
    walk = film(outcome, 0, 26)[:, 0]
    passed = [np.flatnonzero(np.abs(walk - complex(*point)) < 0.7)[0] for point in path]
    assert passed == sorted(passed)
    assert (abs(walk[-1] - (5 + 11j)) < 0.15) != looped
    assert (np.abs(walk[150:] - (5 + 5j)).min() < 0.7) == looped


def test_interpose_gets_and_stays_between_two_who_move():
    second = [[0, 26, 5], [30, 26, 35]]
    outcome = run(alone(20, 12, rule("interpose", target=CROSSING, second=second)), seconds=16)
    assert places(outcome, 16)[0] == pytest.approx(23 + 21j, abs=0.2)


@pytest.mark.parametrize("obstacle", [{"circle": [20, 20, 1.5]}, {"polygon": around(20, 20, 1.5)}])
def test_hide_ends_out_of_sight(obstacle):
    hiding = alone(15, 21, "avoid_walls", "avoid_obstacles", rule("hide", target=[10, 20]))
    end = places(run(hiding, obstacles=[obstacle], seconds=15), 15)[0]
    assert end.real > 21.5
    assert shapely.LineString([(10, 20), (end.real, end.imag)]).distance(shapely.Point(20, 20)) < 0.7


def test_hide_evades_where_there_is_no_cover():
    assert places(run(alone(15, 20, rule("hide", target=[10, 20])), seconds=6), 6)[0].real > 20


@pytest.mark.parametrize("preset", ["column", "line_abreast", "wedge"])
def test_a_formation_holds_through_a_turn(preset):
    turn = np.linspace(0, np.pi / 2, 12)
    path = [[2, 8], *np.column_stack([16 + 9 * np.sin(turn), 17 - 9 * np.cos(turn)]), [25, 39]]
    outcome = run({"people": 7, "preset": preset, "path": path}, seconds=32)
    shots = film(outcome, 0, 32, 1.0)
    distances = np.abs(shots[:, :, None] - shots[:, None])
    assert np.abs(distances - distances[0]).max() < 0.55
    assert np.abs(distances[-1] - distances[0]).max() < 0.12
    assert np.angle(velocities(outcome, 31.5)) == pytest.approx(np.pi / 2, abs=0.1)


def test_a_formation_of_ones_own_may_put_followers_ahead():
    own = [[2, 1], [2, -1], [-2, 0]]
    lines = [
        "keep_clear",
        rule("lead", who="leader"),
        rule("offset_pursuit", who="followers", formation="custom"),
    ]
    end = places(run({"people": 4, "places": own, "behaviours": lines, **EAST}), 10)
    assert np.sort_complex((end[1:] - end[0]).round()).tolist() == [-2, 2 - 1j, 2 + 1j]


def test_a_line_closes_up_for_a_gate_and_opens_again():
    walls = [{"polygon": box(14, 0, 15, 18.5)}, {"polygon": box(14, 21.5, 15, 40)}]
    outcome = run({"people": 7, "preset": "line_abreast", **EAST}, obstacles=walls, seconds=30)
    end = places(outcome, 30)
    assert end.real.min() > 20 and np.ptp(end.real) < 0.4 and np.ptp(end.imag) > 7
    assert outcome.figures["leader_changes"] == 0


FLOCK = {"people": 12, "start": "scattered", "keep_clear": False, "field_of_view": 360}


def test_separation_opens_up_a_huddle():
    lines = ["separation", rule("arrive", target=[20, 20], weight=0.03)]
    outcome = run({**FLOCK, "from": around(20, 20, 1.5), "spacing": 1.5, "behaviours": lines})
    assert np.median(gaps(places(outcome, 0))) < 1 and np.median(gaps(places(outcome, 10))) > 1.4


def test_alignment_gives_one_heading():
    outcome = run({**FLOCK, "from": around(20, 20, 3), "behaviours": ["alignment"]})
    headings = velocities(outcome, 9.9) / np.abs(velocities(outcome, 9.9))
    assert abs(headings.mean()) > 0.98


def test_cohesion_draws_members_together():
    outcome = run({**FLOCK, "from": around(20, 20, 5), "behaviours": ["cohesion"]})
    assert places(outcome, 0).std() > 3 and places(outcome, 10).std() < 1.2


def test_the_field_of_view_hides_those_behind():
    def drawn_back(view):
        lines = [rule("lead", who="leader"), rule("cohesion", who="leader")]
        outcome = run({"people": 2, "behaviours": lines, "field_of_view": view, **EAST}, seconds=3)
        return 1.2 - velocities(outcome, 2.9)[0].real

    assert drawn_back(270) < 0.02 < 0.2 < drawn_back(360)


def test_followers_gather_behind_their_leader():
    crowd = {"people": 10, "start": "scattered", "from": around(8, 20, 6), **EAST}
    outcome = run(crowd, seconds=25)
    end, first = places(outcome, 25), leader(outcome, 25)
    behind = np.delete(end[first] - end, first)
    assert end[first].real > 15 and behind.real.min() > 0 and np.abs(behind).max() < 7


@pytest.mark.parametrize(("lost", "finds"), [("trail", True), ("flock", False)])
def test_a_follower_behind_a_wall_finds_a_route_or_wanders(lost, finds):
    crowd = {
        "people": 1,
        "leader_track": [[0, 25, 10]],
        "from": around(15, 10),
        "start": "scattered",
        "lost": lost,
    }
    outcome = run(crowd, obstacles=[{"polygon": box(19, 0, 20, 16)}], seconds=18)
    assert (abs(places(outcome, 18)[0] - (25 + 10j)) < 3) == finds


def test_single_file_keeps_its_order_and_the_leaders_line():
    outcome = run({"people": 7, "preset": "single_file", "path": [[2, 5], [16, 5], [16, 30]]}, seconds=18)
    assert -np.diff(places(outcome, 18).imag) == pytest.approx(1.3, abs=0.15)
    first, last = (
        shapely.LineString(outcome.tracks.between(begin, 18).path(i)[:, 1:]) for i, begin in ((0, 0), (6, 7))
    )
    assert shapely.distance(shapely.points(last.coords), first).max() < 0.5


@pytest.mark.parametrize("removes", [True, False])
def test_a_predator_catches_the_nearest_prey_in_sight(removes):
    hunter = alone(20, 20, rule("attack", run=True), field_of_view=360, remove_caught=removes, rest=20)
    near, far, hidden = (alone(*place, "separation") for place in ((24, 20), (20, 26), (17, 20)))
    _, near, far, hidden = run(
        hunter, near, far, hidden, obstacles=[{"polygon": box(18, 18, 18.5, 22)}], seconds=6
    )
    assert [outcome.figures["caught"] for outcome in (near, far, hidden)] == [1, 0, 0]
    assert (near.tracks.gone[0] < 4) == removes
    assert near.events[0][0] < 4


@pytest.mark.parametrize(("apart", "finds"), [(5, True), (7, False)])
def test_a_lone_member_looks_up_to_twice_as_far(apart, finds):
    guide = {"people": 1, "leader_track": [[0, 20 + apart, 20]], "perception": 3, "field_of_view": 360}
    outcome = run(alone(20, 20, "look_for_group", **guide), seconds=4)
    assert abs(places(outcome, 0.5)[0] - (20 + 20j)) < 0.02
    assert (places(outcome, 4)[0].real > 22) == finds


@pytest.mark.parametrize(
    ("zone", "aside", "moves"),
    [
        ("rectangle", 0.2, 1),
        ("rectangle", -0.2, -1),
        ("rectangle", 1.5, 0),
        ("sector", 1.5, 1),
        ("sector", -4, 0),
    ],
)
def test_keep_clear_sends_those_ahead_to_the_nearer_side(zone, aside, moves):
    leading = {
        "people": 1,
        "leader_track": [[0, 10, 20], [20, 34, 20]],
        "start": "scattered",
        "clear_zone": zone,
    }
    crowd = {**leading, "from": around(15, 20 + aside), "behaviours": ["keep_clear"]}
    moved = np.diff(film(run(crowd, seconds=3), 0, 3, 2.5)[:, 0])[0]
    assert np.sign(round(moved.imag / 0.6)) == moves
    assert abs(moved.real) < 0.3


def test_a_new_behaviour_is_a_line_and_a_function(monkeypatch):
    monkeypatch.setitem(BEHAVIOURS, "go_north", Behaviour("Walk north"))
    monkeypatch.setitem(BEHAVIOUR.options, "go_north", "")
    monkeypatch.setattr(behaviours, "go_north", lambda view: view.match(1j * view.pace), raising=False)
    assert velocities(run(alone(5, 5, "go_north"), seconds=4), 3.9)[0] == pytest.approx(1.2j, abs=0.02)


def test_the_stored_order_of_behaviours_never_changes():
    released = """lead seek flee arrive pursue evade wander avoid_obstacles avoid_walls avoid_people
        follow_wall follow_path interpose hide offset_pursuit separation alignment cohesion follow_leader
        single_file attack look_for_group keep_clear"""
    assert list(BEHAVIOURS)[:23] == released.split()


def test_the_three_ways_to_combine():
    forces, chances, random = (
        np.array([[3.0 + 0j], [0], [4j]]),
        np.array([0.25, 1, 1]),
        np.random.default_rng(0),
    )
    assert by_sum(forces, 4, chances, random) == pytest.approx([2.4 + 3.2j])
    assert by_priority(forces, 4, chances, random) == pytest.approx([3 + 1j])
    drawn = by_chance(np.repeat(forces, 4000, axis=1), 5, chances, random)
    assert set(drawn.tolist()) == {5, 4j} and (drawn == 5).mean() == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize("combine", ["priority", "sum", "chance"])
def test_a_tour_holds_together_however_forces_combine(combine):
    end = places(run({"people": 10, "combine": combine, **EAST}, seconds=12), 12)
    assert end.real.min() > 10 and end.std() < 3.5


def test_speed_force_and_turning_are_limited():
    about_turn = [[0, 39, 20], [6, 39, 20], [6.01, 1, 20]]
    crowd = alone(20, 20, rule("seek", target=about_turn, weight=50), force=1.0, turn_rate=45, hurry=1)
    velocity = np.diff(film(run(crowd, seconds=14), 0, 14, 0.5)[:, 0]) / 0.5
    assert 1.1 < np.abs(velocity).max() < 1.24
    assert 0.6 < np.abs(np.diff(velocity)).max() / 0.5 < 1.1
    assert velocity[int(8.5 * 2)].real > -0.5 and velocity[-1].real < -1
