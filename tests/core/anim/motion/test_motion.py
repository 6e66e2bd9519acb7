from dataclasses import replace

import numpy as np
import pytest
from bake_support import paced, walkers, wanderers
from motion_support import FRAME, REPERTOIRE, WALKING, at, moved, off_whole

from passerby.core.anim.motion import motion as motion_module
from passerby.core.anim.motion.cast import Candidate, Wardrobe, choose_cast
from passerby.core.anim.motion.motion import CHANNELS
from passerby.core.anim.motion.nearest import CameraPath, nearest_to_camera
from passerby.core.anim.motion.repertoire import Repertoire
from passerby.core.anim.people.gaits import WALKS
from passerby.core.anim.people.models import MODELS
from passerby.core.anim.people.palettes import CLOTHES, SKINS
from passerby.core.tracks import Tracks

ONE_WALK = Repertoire(FRAME.skeleton, height=1.75, walks=WALKING[3:4])


def test_the_gait_follows_speed():
    motion = moved(walkers([0, 0.001, 0.03, 0.15, 0.4, 0.8, 1.3, 2.0, 3.0, 6.0]))
    assert [at(motion, "level", 1, person) for person in range(10)] == [0, 0, 1, 2, 3, 4, 5, 6, 7, 8]


@pytest.mark.parametrize(("size", "rise"), [(1, 0), (0.9, 0), (1, 0.3)])
def test_the_cycle_follows_distance_and_size(size, rise):
    tracks = paced((10, 1.25))
    tracks.position[:, 2] = rise * tracks.position[:, 0]
    motion = moved(tracks, size)
    assert motion.advance[:-1].sum() == pytest.approx(12.5 * np.hypot(1, rise) / (size * WALKS[3].stride))
    assert motion.pitch == pytest.approx(np.arctan(rise))


def test_walks_change_where_the_feet_pass_and_people_stop_there():
    motion = moved(paced((3, 0.8), (3, 1.9), (3, 0.8), (2, 0), (3, 4.5), (2, 0)))
    assert list(at(motion, "level", [2.9, 5.9, 8.9, 10.5, 13.5, 15.9])) == [4, 6, 4, 0, 8, 0]
    changes = np.flatnonzero(np.diff(motion.reel)) + 1
    between_walks = changes[motion.tracks.time[changes] < 9.01]
    assert len(between_walks) >= 2 and off_whole(2 * motion.phase[between_walks]).max() < 1e-3


def test_a_brisk_start_skips_the_shortest_steps():
    motion = moved(paced((2, 0), (2, 1.3)))
    level = at(motion, "level", motion.tracks.time[:-1])
    assert motion.advance[:-1][(level > 0) & (level <= 3)].sum() < 0.05


def test_a_character_with_only_a_full_walk_does_not_creep_in_slow_motion():
    assert np.ptp(moved(walkers([0, 0.1]), repertoire=ONE_WALK).reel) == 0


def test_a_speed_that_hovers_at_a_limit_does_not_dither():
    limit = REPERTOIRE.blend_space().limits[6]
    assert np.ptp(moved(paced(*[(1, 0.97 * limit), (1, 1.03 * limit)] * 5)).reel) == 0


def test_a_corner_is_turned_smoothly_and_the_short_way():
    path = np.array([[0, 0, 0], [5, -6, 1], [10, -9, -5]])
    heading = at(moved(Tracks.from_paths([path], radius=0.3)), "heading", np.arange(241) / 24)
    assert heading[:110] == pytest.approx(np.arctan2(1, -6))
    assert heading[130:] == pytest.approx(np.arctan2(-6, -3) + 2 * np.pi)
    assert np.abs(np.diff(heading)).max() < np.radians(5)


def test_someone_jostled_in_a_queue_does_not_spin():
    time = np.arange(0, 20, 0.1)
    place = np.column_stack([0 * time, np.clip(time - 3, 0, 4)])
    place += np.random.default_rng(0).normal(0, 0.01, place.shape)
    motion = moved(Tracks.from_paths([np.column_stack([time, place])], radius=0.3))
    assert np.abs(motion.heading - np.pi / 2).max() < 0.15
    assert not at(motion, "level", np.arange(9, 19, 0.1)).any()


def test_a_given_facing_is_kept_and_may_walk_someone_backwards():
    tracks = replace(paced((2, 0), (3, 0.9)), states={"facing": np.full(3, np.pi)})
    motion = moved(tracks)
    assert np.cos(motion.heading) == pytest.approx(-1)
    assert np.diff(at(motion, "cycle", [4, 5])) == pytest.approx(-0.9 / WALKS[2].stride)


def test_the_gait_and_the_turn_carry_over_a_loops_seam():
    path = np.array([[-4, 0, 0], [-2, 1.5, 0], [0.1, 5, 0], [3, 5, 4]])
    whole = Tracks.from_paths([path], radius=0.3).with_traits(look=5, walked=0)
    before, after = whole.between(-10, 0), whole.between(0, 10)
    motion = moved(Tracks.join([after, replace(before, time=before.time + 10, ids=np.array([1]))]))
    for name in ("heading", "phase", "level"):
        assert at(motion, name, 0.0, 0) == pytest.approx(at(motion, name, 10.0, 1), abs=1e-4)
    assert 0.1 < at(motion, "heading", 0.0) < 1.4


def test_a_bystander_and_a_round_trip_close_their_loops():
    standing = moved(paced((10, 0)))
    assert standing.advance[:-1].sum() == pytest.approx(1)
    angle = np.linspace(0, 2 * np.pi, 60)
    circling = moved(
        Tracks.from_paths([np.column_stack([angle * 3, 4 * np.cos(angle), 4 * np.sin(angle)])], radius=0.3)
    )
    assert off_whole(circling.advance[:-1].sum()) < 1e-6


def test_paths_are_kept_and_nobody_depends_on_anyone_else(monkeypatch):
    tracks = wanderers(40).with_traits(look=np.random.default_rng(0).permutation(40))
    together = moved(tracks)
    for time in np.linspace(0, 9, 13):
        assert np.allclose(together.tracks.at(time)[1], tracks.at(time)[1])
    monkeypatch.setattr(motion_module, "BATCH", 7)
    for other, people in ((moved(tracks), slice(None)), (moved(tracks.select([9, 3])), [9, 3])):
        same = together.select(people)
        assert [other.reels[reel] for reel in other.reel] == [same.reels[reel] for reel in same.reel]
        for name in set(CHANNELS) - {"reel"}:
            assert off_whole(getattr(other, name) - getattr(same, name)).max() < 1e-5


@pytest.mark.parametrize("seed", range(5))
def test_wild_tracks_give_finite_motion_even_with_one_clip(seed):
    random = np.random.default_rng(seed)
    paths = []
    for _ in range(20):
        lasts = 10 ** random.uniform(-5, 1, random.integers(2, 30))
        speeds = random.choice([0, 0.1, 1, 3, 30], len(lasts))[:, None] * random.normal(size=(len(lasts), 2))
        paths.append(np.column_stack([lasts, speeds * lasts[:, None]]).cumsum(axis=0))
    tracks = Tracks.from_paths(paths, radius=0.3)
    for repertoire in (REPERTOIRE, ONE_WALK):
        motion = moved(tracks, repertoire=repertoire)
        assert all(np.isfinite(getattr(motion, name)).all() for name in CHANNELS)
        assert (np.diff(motion.tracks.time)[np.diff(motion.tracks.owner) == 0] > 0).all()


def test_shares_are_met_and_companions_differ():
    tracks = walkers(np.ones(300))
    weighted = choose_cast(tracks, [Candidate(3), Candidate(0), Candidate(1)], size=1, spread=0.1, seed=4)
    assert np.bincount(weighted.character) == pytest.approx([225, 0, 75], abs=3)
    cast = choose_cast(
        tracks, [Candidate(model.share, model.age) for model in MODELS], size=1, spread=0.1, seed=4
    )
    tops = Wardrobe(CLOTHES["city"], SKINS["mixed"]).colours(tracks, 4)["top_color"]
    for apart in range(1, 5):
        assert (cast.character[apart:] != cast.character[:-apart]).all()
        assert np.abs(tops[apart:] - tops[:-apart]).max(axis=1).min() > 0.005
        assert off_whole(2 * (cast.phase[apart:] - cast.phase[:-apart])).min() > 0.15


def test_the_nearest_are_those_who_come_closest_in_front():
    paths = [
        np.array([[0, x, y], [2, x, y + way]])
        for x, y, way in ((0, -1, 0), (0, 30, -27), (0, 5, 0), (9, 9, 0))
    ]
    camera = CameraPath(np.array([0.0, 1, 2]), np.zeros((3, 3)), np.tile([0.0, 1, 0], (3, 1)))
    assert list(nearest_to_camera(Tracks.from_paths(paths, radius=0.3), camera, 2)) == [
        False,
        True,
        True,
        False,
    ]
