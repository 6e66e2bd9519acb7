from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from humanoids import BODY, FRAME, rigged

from passerby.core.anim.actions.registry import action_clip
from passerby.core.anim.actions.stairs import stair_clip
from passerby.core.anim.built_in import humanoid_of, on_frame, perform
from passerby.core.anim.clips.planting import plant_idle, plant_stride
from passerby.core.anim.humanoid import Humanoid
from passerby.core.anim.ik import two_bone
from passerby.core.anim.people.body import build_body
from passerby.core.anim.people.gaits import RUNS, WALKS, stride_clip
from passerby.core.anim.rotations import about, pivoting, shifting

WALK = partial(stride_clip, gait=WALKS[3])


def figure(**how):
    skeleton, body = rigged(**how)
    return Humanoid(skeleton, body, BODY), body


def over_ground(humanoid, body, clip, rise=0.0):
    points = body.posed(humanoid.skins(clip.pose))
    return points + np.outer(np.arange(len(points)) / len(points), (0, -clip.stride, rise))[:, None]


def slip(points, stride):
    """Of what touches the ground, as a share of the pace."""
    touching = points[..., 2] < 0.002
    moves = np.linalg.norm(np.diff(points, axis=0)[..., :2], axis=2)[touching[1:] & touching[:-1]]
    assert len(moves) > 50
    return np.percentile(moves, 80) * len(points) / stride


def test_two_bones_keep_their_lengths_and_reach_what_they_can():
    random = np.random.default_rng(0)
    root, target, pole = random.normal(size=(3, 200, 3))
    upper, lower = random.uniform(0.8, 1.4, (2, 200))
    middle, end = two_bone(root, target, upper, lower, pole)
    assert np.linalg.norm(middle - root, axis=1) == pytest.approx(upper)
    assert np.linalg.norm(end - middle, axis=1) == pytest.approx(lower)
    away = np.linalg.norm(target - root, axis=1)
    within = (away < 0.99 * (upper + lower)) & (away > np.abs(upper - lower))
    assert within.sum() > 50 and end[within] == pytest.approx(target[within])
    assert (np.einsum("ni,ni->n", np.cross(end - root, middle - root), np.cross(end - root, pole)) > 0).all()


@pytest.mark.parametrize("arms", [90, 45])
def test_the_same_body_moves_the_same_whatever_its_rest_pose_and_axes_both_ways(arms):
    humanoid, _ = figure(arms=arms, seed=arms)
    original, played = WALK(FRAME), perform(humanoid, WALK)
    joints = list(BODY.values())
    assert played.pose[:, joints, :3, 3] == pytest.approx(original.pose[:, joints, :3, 3], abs=0.035)
    body = build_body(FRAME, 2)
    there, back = (
        over_ground(humanoid_of(FRAME), body, clip) for clip in (original, on_frame(played, humanoid, FRAME))
    )
    assert np.abs(back - there).max() < 0.045


@pytest.mark.parametrize("legs", [0.55, 1.3])
@pytest.mark.parametrize("gait", [WALKS[1], WALKS[4], RUNS[0]], ids=lambda gait: gait.stride)
def test_feet_hold_on_other_legs(legs, gait):
    humanoid, body = figure(legs=legs)
    clip = perform(humanoid, partial(stride_clip, gait=gait))
    points = over_ground(humanoid, body, clip)
    assert slip(points, clip.stride) < 0.02 and points[..., 2].min() > -0.005


@pytest.mark.parametrize("legs", [0.8, 1.2])
def test_seats_and_stairs_keep_their_size(legs):
    humanoid, body = figure(legs=legs)
    seated = over_ground(humanoid, body, perform(humanoid, lambda frame: action_clip(frame, "sit", 0, 0.42)))[
        0
    ]
    assert seated[np.hypot(*seated[:, :2].T) < 0.15, 2].min() == pytest.approx(0.42, abs=0.04)
    clip = perform(humanoid, lambda frame: stair_clip(frame, 0.17, 0.3))
    points = over_ground(humanoid, body, clip, 0.34)
    assert clip.stride == pytest.approx(0.6)
    left, right = (sign * body.vertices[:, 0] > 0.05 for sign in (1, -1))
    assert [points[0, left, 2].min(), points[len(points) // 2, right, 2].min()] == pytest.approx(
        [0, 0.17], abs=0.02
    )


def test_arms_pass_a_wide_body():
    skeleton, body = rigged()
    wide = body.vertices.copy()
    trunk = np.isin(body.bones[:, 0], [BODY["hips"], BODY["spine"]])
    wide[trunk, 0] *= 1.7
    humanoid = Humanoid(skeleton, body := replace(body, vertices=wide), BODY)
    points = over_ground(humanoid, body, perform(humanoid, lambda frame: action_clip(frame, "idle")))[0]
    assert points[body.bones[:, 0] == BODY["hand.L"], 0].min() > points[trunk, 0].max() - 0.01


def test_a_clip_that_slides_and_floats_in_its_own_file_is_planted():
    humanoid, body = figure()
    clip = perform(humanoid, WALK)
    angle = 2 * np.pi * np.arange(len(clip.pose)) / len(clip.pose)
    drift = np.column_stack([0.03 * np.sin(angle), 0.025 * np.sin(2 * angle), 0.008 * np.sin(angle)])
    sliding = replace(clip, pose=shifting(drift)[:, None] @ clip.pose)
    assert slip(over_ground(humanoid, body, sliding), sliding.stride) > 0.15
    planted = plant_stride(humanoid, sliding)
    points = over_ground(humanoid, body, planted)
    assert slip(points, planted.stride) < 0.03 and np.abs(points[..., 2].min(axis=1)).max() < 0.01
    assert planted.stride == pytest.approx(clip.stride, rel=0.15)
    assert (
        plant_stride(humanoid, replace(perform(humanoid, lambda frame: action_clip(frame, "idle")), stride=1))
        is None
    )


def test_an_idle_that_sways_on_skates_stands_still_and_faces_ahead():
    humanoid, body = figure()
    clip = perform(humanoid, lambda frame: action_clip(frame, "idle"))
    sway = np.outer(np.sin(np.linspace(0, 6.2, len(clip.pose))), (0.03, 0, 0))
    astray = pivoting(about(2, 0.5), np.ones(3)) @ shifting(sway)
    soles = over_ground(
        humanoid, body, plant_idle(humanoid, replace(clip, pose=astray[:, None] @ clip.pose))
    )[:, body.vertices[:, 2] < 1e-6]
    assert np.ptp(soles, axis=0).max() < 0.002
    assert soles[0].mean(axis=0) == pytest.approx((0, -0.06, 0), abs=0.04)
