"""What people do besides walking, judged by where their bones are in the world."""

from dataclasses import replace

import numpy as np
import pytest
from bake_support import paced, scripted, sitter, together, walkers
from motion_support import FRAME, REPERTOIRE, WALKING, at, cast_of, joints, moved, off_whole, repertoire_with

from passerby.core.anim.actions.registry import ACTIONS, action_clip, action_number
from passerby.core.anim.motion.cast import Candidate, Wardrobe, choose_cast
from passerby.core.anim.motion.gaze import GazeTarget
from passerby.core.anim.motion.motion import CHANNELS
from passerby.core.anim.motion.nature import by_nature
from passerby.core.anim.people.palettes import CLOTHES, SKINS
from passerby.core.errors import InputError
from passerby.core.tracks import Tracks

BALLS, HANDS = ("toe.L", "toe.R"), ("hand.L", "hand.R")
CLAP, CHEER, PHONE, WAVE = map(action_number, ("clap", "cheer", "phone", "wave"))


def frames(begin, end):
    return np.arange(begin, end, 1 / 24)


def slip(motion, times, person=0):
    """For each frame, how far the foot that moves less does move."""
    return np.linalg.norm(np.diff(joints(motion, times, BALLS, person), axis=0), axis=2).min(axis=1)


def greatest_jump(motion, times, person=0):
    return np.linalg.norm(np.diff(joints(motion, times, FRAME.names, person), axis=0), axis=2).max()


def test_someone_turns_sits_down_and_gets_up_with_their_feet_in_one_place():
    motion = moved(sitter())
    assert at(motion, "kinds", np.array([2.9, 4.3, 14.7])) == [["turn"], ["sit_down"], ["stand_up"]]
    assert np.ptp(joints(motion, frames(3.7, 5), BALLS), axis=0).max() < 0.01
    (hips,) = joints(motion, np.array([5.0]), ["hips"])[0]
    assert np.hypot(*hips[:2]) < 0.1 and 0.5 < hips[2] < 0.6
    assert greatest_jump(motion, np.arange(2.1, 15.8, 1 / 240)) < 0.07


def test_a_track_that_walks_straight_on_to_its_seat_is_bent_for_legs_only():
    tracks = scripted([[0, 3, 0], [3, 0, 0], [6, 0, 0]], seat_height=[0, 0.45, 0.45], facing=[-1, 0, 0])
    assert np.ptp(joints(moved(tracks), frames(2.1, 3), BALLS), axis=0).max() < 0.01
    assert moved(tracks, on_legs=False).tracks.at(2.0)[1][0] == pytest.approx([1, 0, 0])


def test_feet_stay_on_the_floor_as_someone_jumps_up_to_cheer():
    rows = [[0, 0, 0], [2, 0, 0], [6, 0, 0]]
    motion = moved(scripted(rows, seat_height=[0.45] * 3, action=[0, CHEER, CHEER]))
    assert joints(motion, frames(1, 3), BALLS)[..., 2].min() > -0.03
    assert joints(motion, np.array([3.0]), ["hips"])[0, 0, 2] > 0.8


def test_an_action_is_layered_over_a_walk_and_leaves_the_legs_alone():
    rows = [[0, 0, 0], [2, 2.6, 0], [5, 6.5, 0], [7, 9.1, 0]]
    plain, phoning = (moved(scripted(rows, action=[0, action, 0, 0])) for action in (0, PHONE))
    times = frames(0, 7)
    assert joints(phoning, times, BALLS) == pytest.approx(joints(plain, times, BALLS), abs=1e-6)
    raised = (joints(phoning, times, ["hand.R"]) - joints(plain, times, ["hand.R"]))[:, 0, 2]
    assert np.abs(raised[(times < 2) | (times > 5)]).max() < 1e-6 and raised[62:106].min() > 0.4
    assert np.abs(np.diff(raised)).max() < 0.2


def test_one_cue_puts_nobody_in_unison_and_reels_stay_few():
    one = scripted([[0, 0, 0], [2, 0, 0], [8, 0, 0]], action=[0, CLAP, CLAP], seat_height=[0.44] * 3)
    motion = moved(together([one] * 300))
    for time in (1.0, 6.0):
        rows = motion.tracks.rows_at(np.arange(300), time)
        phases = np.array([at(motion, "phase", time, person) for person in range(60)])
        assert np.ptp(motion.reel[rows]) > 1 and np.unique(phases.round(2)).size > 15
    assert np.unique(motion.reel).size < 20


def test_vigour_picks_a_livelier_variant_and_a_quicker_rate():
    rows = [[0, 0, 0], [20, 0, 0]]
    calm, wild = (moved(scripted(rows, action=[CLAP] * 2, vigour=[vigour] * 2)) for vigour in (0.01, 2))
    assert [each.reels[each.reel[0]].strands[0].clip.variant for each in (calm, wild)] == [0, 2]
    assert wild.advance[0] > 1.3 * calm.advance[0]


def test_an_artists_clip_is_a_new_action_or_replaces_one():
    dance = action_clip(FRAME, "dance")
    own = repertoire_with(actions={"clap": [dance], "jig": [dance]})
    rows, times = [[0, 0, 0], [8, 0, 0]], np.array([1.0])
    for action, seat, kinds in ((CLAP, 0, ["own clap"]), (len(ACTIONS), 0.45, ["sit", "own jig"])):
        motion = moved(scripted(rows, action=[action] * 2, seat_height=[seat] * 2), repertoire=own)
        assert at(motion, "kinds", times) == [kinds]
    with pytest.raises(InputError, match=rf"action {len(ACTIONS)}, and there is no such action.*9 clap"):
        moved(scripted(rows, action=[len(ACTIONS)] * 2))


def test_people_share_out_the_walks_and_idles_that_a_character_has():
    idles = [action_clip(FRAME, name) for name in ("listen", "talk")]
    own = repertoire_with(walks=WALKING[3:4], styles=WALKING[2:5:2], idles=idles)
    motion = moved(walkers([1.3, 0] * 20, seconds=8), repertoire=own)
    played = {motion.reels[reel].strands[0].clip[:2] for reel in motion.reel}
    assert played == {("walk", 0), ("style", 0), ("style", 1), ("stand", 0), ("stand", 1)}


@pytest.mark.parametrize("speed", [0.015, 0.1, 0.35])
@pytest.mark.parametrize("degrees", [0, 23, 90, -141])
def test_a_foot_is_planted_at_a_crawl_in_any_direction(speed, degrees):
    motion = moved(replace(paced((10, speed)), states={"facing": np.full(2, np.radians(degrees % 360))}))
    assert slip(motion, frames(0, 10)).mean() < 0.06 * speed / 24


def test_a_turn_on_the_spot_is_made_in_steps():
    motion = moved(scripted([[0, 0, 0], [3, 0, 0], [6, 0, 0]], facing=[0, 3, 3]))
    times = frames(0, 6)
    assert 1.1 < (np.diff(at(motion, "heading", times)) > 0.01).sum() / 24 < 1.9
    assert slip(motion, times).sum() < 0.15 * 3 * 0.15  # of the arc that a foot would be dragged through


@pytest.mark.parametrize(("riser", "tread", "rate"), [(0.14, 0.33, 10), (-0.2, 0.25, 24), (0.17, 0.3, 200)])
def test_each_foot_is_put_on_a_tread(riser, tread, rate):
    edges, time = 2 + tread * np.arange(11), np.arange(0, 11, 1 / rate)
    motion = moved(
        scripted(np.column_stack([time, 0.65 * time, 0 * time, edges.searchsorted(0.65 * time) * riser]))
    )
    times = frames(0, 10.5)
    balls = joints(motion, times, BALLS)
    above = balls[..., 2] - edges.searchsorted(balls[..., 0]) * riser
    assert above.min() > -0.02 and (above.min(axis=1) < 0.02).mean() > 0.95
    assert np.median(slip(motion, frames(3.5, 7.5))) < 0.05 * 0.65 / 24 and not motion.pitch.any()


def test_a_rider_stands_upright_facing_the_way_and_a_walker_strides_over_the_floor():
    def ride(speed):
        return moved(scripted([[0, 0, 0, 0], [8, 0, 8 * speed, 4.6 * speed]], carried=[0.45] * 2))

    standing, walking = ride(0.45), ride(1.25)
    assert not standing.reels[standing.reel[0]].strides and not standing.pitch.any()
    assert standing.heading == pytest.approx(np.pi / 2)
    assert walking.advance[0] == pytest.approx(8 * 0.8 * np.hypot(1, 0.575) / WALKING[2].stride)


def test_a_rank_marches_in_step_whatever_their_sizes():
    tracks = walkers([1.4] * 4, seconds=6).with_traits(in_step=np.array([1, 1, 1, 0]))
    motion = moved(tracks, size=np.array([0.9, 1, 1.1, 1]))
    phases = np.array([at(motion, "phase", frames(0, 6), person) for person in range(4)])
    assert off_whole(phases[:3] - phases[0]).max() < 1e-6 < off_whole(phases[3] - phases[0]).mean()
    assert np.median(slip(motion, frames(0, 6), 1)) < 0.05 * 1.4 / 24


def test_heads_follow_the_gaze_and_a_moving_object_as_far_as_a_neck_goes():
    rows = [[0, 0, 0], [2, 0, 0], [4, 0, 0], [6, 0, 0]]
    motion = moved(scripted(rows, facing=[0] * 4, gaze=[-1, 0.7, np.pi, np.pi]))
    assert at(motion, "turn", np.array([1.9, 2.2, 3, 5])) == pytest.approx([0, 0.35, 0.7, 0], abs=0.01)
    sight = GazeTarget(np.array([0.0, 6]), np.array([[10, -6, 1.6], [10, 6, 7.6]]))
    motion = moved(scripted(rows, facing=[0] * 4), sight=sight)
    assert at(motion, "turn", np.array([1.5, 5.5])) == pytest.approx(np.arctan([-0.4, 0.4]), abs=0.06)
    assert at(motion, "nod", 3.5) == pytest.approx(np.arctan(0.3), abs=0.04)


def test_companions_take_turns_to_talk_and_glance_as_they_walk():
    def party(speed):
        paths = [np.array([[0, 0, y], [36, 36 * speed, y]]) for y in (0, 0.8, 50)]
        tracks = Tracks.from_paths(paths, radius=0.3, group=np.array([0, 0, 1]))
        return by_nature(tracks, cast_of(tracks), phones=0)

    standing, walking = party(0), party(1.2)
    doing = np.array([standing.state("action")[standing.rows_at(np.arange(3), time)] for time in range(36)])
    talk, listen = map(action_number, ("talk", "listen"))
    assert set(map(tuple, doing)) == {(talk, listen, 0), (listen, talk, 0)}
    looks = walking.state("gaze") >= 0
    assert not walking.state("action").any() and set(walking.owner[looks]) == {0, 1}
    assert (np.sign(np.sin(walking.state("gaze")[looks])) == 1 - 2 * walking.owner[looks]).all()
    ends = joints(moved(standing), np.array([0.0, 36.0]), HANDS)
    assert ends[0] == pytest.approx(ends[1], abs=0.005)


def test_a_few_walkers_use_a_phone_but_no_runner():
    tracks = walkers([1.3, 3.0] * 500)
    using = by_nature(tracks, cast_of(tracks), phones=0.08).state("action")[tracks.starts[:-1]] > 0
    assert 20 < using[::2].sum() < 60 and not using[1::2].any()


@pytest.mark.parametrize("seed", range(6))
def test_wild_columns_give_finite_motion(seed):
    random, people = np.random.default_rng(seed), []
    for _ in range(8):
        count = random.integers(2, 14)
        lasts = 10 ** random.uniform(-4, 0.7, count)
        steps = random.choice([0, 0, 0.1, 1], (count, 1)) * random.normal(size=(count, 2)) * lasts[:, None]
        rows = np.column_stack([lasts, steps, random.choice([0, 0.17, -0.17], count)]).cumsum(axis=0)
        choices = {"seat_height": [0, 0, 0.45], "action": [0, CLAP, PHONE, WAVE], "carried": [0, 0, 0.4]}
        choices |= {"facing": [-1, 0, 2], "gaze": [-1, 1]}
        people.append(scripted(rows, **{name: random.choice(each, count) for name, each in choices.items()}))
    tracks = together(people).with_traits(prop=np.arange(8) % 4, in_step=np.arange(8) > 5)
    tracks = replace(tracks, group=tracks.group // 2)
    motion = moved(by_nature(tracks, cast_of(tracks), phones=0.5))
    assert all(np.isfinite(getattr(motion, name)).all() for name in CHANNELS)
    assert np.isfinite(motion.tracks.position).all()
    assert (np.diff(motion.tracks.time)[np.diff(motion.tracks.owner) == 0] > 0).all()
    for reel in np.unique(motion.reel):
        assert np.isfinite(REPERTOIRE.poses(motion.reels[reel], np.array([0, 1.0]))).all()


def test_age_picks_the_character_or_else_the_size_and_sections_wear_their_colors():
    tracks = walkers(np.ones(90)).with_traits(age=np.arange(90) % 3, section=np.arange(90) % 2)
    cast = choose_cast(tracks, [Candidate(), Candidate(age=2)], size=1, spread=0, seed=0)
    assert list(cast.character[:3]) == [0, 0, 1] and list(cast.size[:3] < 0.8) == [False, True, False]
    tops = Wardrobe(CLOTHES["grey"], SKINS["mixed"], np.eye(4)[:2]).colours(tracks, 0)["top_color"]
    assert (tops[::2, 1] == 0).mean() > 0.8 and (tops[1::2, 0] == 0).mean() > 0.8


def test_equal_characters_do_not_sit_side_by_side():
    x, y = np.mgrid[:30, :13].reshape(2, -1) * np.array([[0.9], [0.6]])
    tracks = Tracks.from_paths(
        [np.array([[0, *place], [1, *place]]) for place in zip(x, y, strict=True)], radius=0.2
    )
    grid = choose_cast(tracks, [Candidate()] * 8, size=1, spread=0, seed=0).character.reshape(30, 13)
    assert (np.diff(grid, axis=0) == 0).mean() < 0.05 and (np.diff(grid, axis=1) == 0).mean() < 0.02
    assert np.bincount(grid.ravel()).min() > 35
