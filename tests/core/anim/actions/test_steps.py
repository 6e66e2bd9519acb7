import numpy as np
import pytest
from bodies import FRAMES, body_of, joint, part, skin

from passerby.core.anim.actions.registry import action_clip
from passerby.core.anim.actions.stairs import stair_clip
from passerby.core.anim.actions.steps import march_clip, shuffle_clip, turn_clip
from passerby.core.anim.people.gaits import WALKS, stride_clip

BUILDS = pytest.mark.parametrize("name", ["Shorts", "Sweater", "Small Child", "Old Man"])


def shoes(frame, clip, sides="LR"):
    bones = [f"{bone}.{side}" for bone in ("foot", "toe") for side in sides]
    below_trousers = body_of(frame, 1).vertices[:, 2] < 0.045 * frame.scale
    return skin(frame, clip.pose, 1)[:, part(frame, *bones, level=1) & below_trousers]


def slip(points, touching):
    moved = np.linalg.norm(np.diff(points, axis=0), axis=2)[touching[1:] & touching[:-1]]
    assert len(moved) > 100 and touching.any(axis=1).all()
    return moved.max()


def check_steps(frame, clip, direction=0.0, turn=0.0):
    points = shoes(frame, clip)
    share = np.arange(len(points))[:, None] / len(points)
    flat = (points[..., 0] + 1j * points[..., 1]) * np.exp(1j * turn * share)
    flat += 0 if turn else -1j * np.exp(1j * direction) * clip.stride * share
    points[..., 0], points[..., 1] = flat.real, flat.imag
    assert slip(points, points[..., 2] < 1e-4) < 0.0015 and points[..., 2].min() > -0.002
    left, right = shoes(frame, clip, "L"), shoes(frame, clip, "R")
    assert left[0, :, 2].min() < 1e-4 < right[0, :, 2].min()
    assert (left[..., 0].min(axis=1) > right[..., 0].max(axis=1)).all()


@BUILDS
@pytest.mark.parametrize("level", range(3))
def test_a_shuffle_goes_any_way_on_planted_feet_and_passes_through_the_idle_stance(name, level):
    frame = FRAMES[name]
    for direction in np.radians([0, 25, 90, -90, -140, 180]):
        clip = shuffle_clip(frame, level, direction)
        check_steps(frame, clip, direction)
        for foot in ("foot.L", "foot.R") if level < 2 or abs(np.sin(direction)) < 0.1 else ():
            at_ease = joint(frame, action_clip(frame, "idle"), foot)[0]
            assert np.abs(joint(frame, clip, foot)[[0, 32]] - at_ease)[:, :2].max() < 0.025


@BUILDS
@pytest.mark.parametrize("degrees", [90, -90, 30])
def test_a_turn_is_made_on_planted_feet(name, degrees):
    check_steps(FRAMES[name], turn_clip(FRAMES[name], np.radians(degrees)), turn=np.radians(degrees))


@pytest.mark.parametrize("name", ["Shorts", "Sweater", "Old Man"])
@pytest.mark.parametrize("stride", [0.9, 1.5])
def test_a_rank_marches_with_one_stride(name, stride):
    clip = march_clip(FRAMES[name], stride)
    assert clip.stride == pytest.approx(stride)
    check_steps(FRAMES[name], clip)


@BUILDS
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(("riser", "tread"), [(0.17, 0.28), (0.14, 0.34), (0.2, 0.24), (0.1, 0.45)])
def test_each_foot_lies_flat_on_its_tread_and_enters_no_step(name, way, riser, tread):
    frame, riser = FRAMES[name], way * riser
    clip = stair_clip(frame, riser, tread)
    gone = 2 * np.arange(len(clip.pose))[:, None, None] / len(clip.pose) * (0, -tread, riser)
    points = shoes(frame, clip) + gone
    gap = points[..., 2] - riser * np.round(-points[..., 1] / tread)
    assert gap.min() > -0.003 and slip(points, np.abs(gap) < 1e-4) < 0.0015
    left = shoes(frame, clip, "L")[0]
    sole = left[np.abs(left[:, 2]) < 1e-4]
    assert np.ptp(sole[:, 1]) > 0.19 * frame.scale and abs(sole[:, 1].mean()) < 0.06


def test_the_trunk_leans_into_a_climb():
    frame = FRAMES["T-Shirt"]

    def lean(clip):
        _, y, z = (joint(frame, clip, "neck") - joint(frame, clip, "hips")).mean(axis=0)
        return np.degrees(np.arctan2(-y, z))

    assert lean(stair_clip(frame, 0.17, 0.28)) - lean(stride_clip(frame, WALKS[3])) == pytest.approx(
        7, abs=1.5
    )


@pytest.mark.parametrize("name", ["Suit", "Dress", "Shorts", "Boy", "Old Woman"])
def test_no_manner_of_walking_slides(name):
    frame = FRAMES[name]
    for gait in WALKS:
        clip = stride_clip(frame, gait)
        points = shoes(frame, clip)
        points[..., 1] -= np.arange(len(points))[:, None] * clip.stride / len(points)
        assert slip(points, points[..., 2] < 1e-4) < 0.0015 and points[..., 2].min() > -0.002
