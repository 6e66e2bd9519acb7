import numpy as np
import pytest
from bodies import FRAMES, body_of, joint, part, skin
from scipy.spatial.distance import cdist

from passerby.core.anim.actions.registry import ACTIONS, STANDS_AT, action_clip, action_number, hold_clip
from passerby.core.anim.people.anatomy import Anatomy
from passerby.core.anim.people.frame import standard_frame
from passerby.core.anim.people.props import PROPS, prop_matrices, prop_mesh
from passerby.core.errors import InputError

BUILDS = [FRAMES[name] for name in ("T-Shirt", "Sweater", "Small Child", "Old Man")]
IN_PLACE = [action for action in ACTIONS if action.name not in ("none", "march")]
EACH = pytest.mark.parametrize("action", IN_PLACE, ids=lambda action: action.name)


def clips(action):
    for frame in BUILDS:
        for variant in range(action.variants):
            for seat in (0.0, 0.45):
                yield frame, action_clip(frame, action.name, variant, seat), (frame.model.name, variant, seat)


def test_numbers_are_stored_in_tracks_and_so_never_change():
    stored = (
        "none idle talk listen phone text photo point greet clap cheer dance wave sit sit_down stand_up march"
    )
    assert [action_number(name) for name in stored.split()] == list(range(17))
    assert [prop.name for prop in PROPS[:6]] == ["none", "phone", "bag", "umbrella", "flag", "backpack"]
    assert all(set(item.bones) <= set(standard_frame().names) for item in ACTIONS + PROPS)


def test_an_unknown_name_is_told_the_known_ones():
    with pytest.raises(InputError, match=r'"juggle".*clap'):
        action_clip(BUILDS[0], "juggle")
    with pytest.raises(InputError, match=r'"sword".*umbrella'):
        hold_clip(BUILDS[0], "sword")


@EACH
def test_loops_close_and_no_bone_flips(action):
    for _, clip, case in clips(action):
        pose = np.concatenate([clip.pose, clip.pose[:1]]) if action.loops else clip.pose
        axes = pose[:, :-3, :3, :3]  # the last three bones change size
        turns = np.arccos(np.clip((np.sum(axes[1:] * axes[:-1], axis=(2, 3)) - 1) / 2, -1, 1))
        assert turns.max() < np.radians(45), case
        if action.loops:
            moves = np.linalg.norm(np.diff(pose[..., :3, 3], axis=0), axis=2)
            assert (moves[-1] <= 1.3 * moves[:-1].max(axis=0) + 1e-4).all(), case
            assert moves.sum(axis=0).max() > 0.03, case


@EACH
def test_no_arm_passes_through_the_trunk(action):
    """Against the form that the trunk's skin is lofted on, in the space of the bone at each height."""
    for frame, clip, case in clips(action):
        form, rest = Anatomy(frame).trunk, frame.skeleton.rest
        for side in "LR":
            elbow, wrist = joint(frame, clip, f"forearm.{side}"), joint(frame, clip, f"hand.{side}")
            palm = wrist + 0.1 * frame.scale * clip.pose[:, frame.names.index(f"hand.{side}"), :3, 1]
            points = np.stack([*np.linspace(elbow, wrist, 5), palm], axis=1)
            for bone, low, high in ((0, 0.9, 1.06), (1, 1.06, 1.21), (2, 1.21, 1.46)):
                back = rest[bone] @ np.linalg.inv(clip.pose[:, bone])
                x, y, z = (points @ back[:, :3, :3].swapaxes(1, 2) + back[:, None, :3, 3]).T / frame.scale
                _, _, width, front, rear = form.section(z)
                across, deep = np.abs(x / width), np.abs((2 * y - front - rear) / (rear - front))
                inside = (across**form.squareness + deep**form.squareness < 1) & (z > low) & (z < high)
                assert not inside.any(), (*case, side, bone)


@EACH
def test_soles_stay_on_the_floor_and_do_not_slide(action):
    for frame, clip, case in clips(action):
        shoes = skin(frame, clip.pose)[:, part(frame, "foot.L", "foot.R", "toe.L", "toe.R")]
        touching = shoes[..., 2] < 2e-4
        moved = np.linalg.norm(np.diff(shoes, axis=0), axis=2)[touching[1:] & touching[:-1]]
        assert shoes[..., 2].min() > -0.003 and moved.max(initial=0) < 0.003, case
        if frame.model.name != "Small Child" and action.name != "cheer":
            assert touching.any(axis=1).all(), case


@pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)
def test_hips_meet_a_seat_of_any_height(frame):
    for seat in (0.3, 0.45, 0.6, 0.8):
        for variant in range(4):
            points = skin(frame, action_clip(frame, "sit", variant, seat).pose[::16], 1)
            over = (np.hypot(points[..., 0], points[..., 1]) < 0.18) & (points[..., 2] > seat - 0.25)
            gap = np.where(over, points[..., 2], 9).min(axis=1) - seat
            assert gap.min() > -0.055 and gap.max() < 0.035, (seat, variant)
            assert points[..., 2].min() > -0.003


@pytest.mark.parametrize("frame", BUILDS, ids=lambda frame: frame.model.name)
@pytest.mark.parametrize("seat", [0.3, 0.45, 0.8])
def test_sitting_down_and_standing_up_join_standing_to_sitting(frame, seat):
    down, up = (action_clip(frame, name, 0, seat).pose[..., :3, 3] for name in ("sit_down", "stand_up"))
    assert np.allclose(down[0], up[-1], atol=1e-3) and np.allclose(down[-1], up[0], atol=1e-3)
    standing, sitting = (action_clip(frame, "idle", 0, height).pose[0, :, :3, 3] for height in (0, seat))
    assert np.abs(down[0] + (0, STANDS_AT, 0) - standing).max() < 0.05
    assert np.abs(down[-1] - sitting).max() < 0.05


@pytest.mark.parametrize("frame", BUILDS, ids=lambda frame: frame.model.name)
@pytest.mark.parametrize("variant", range(3))
def test_hands_meet_about_three_times_a_second(frame, variant):
    clip = action_clip(frame, "clap", variant)
    points = skin(frame, clip.pose, 1)
    left, right = (points[:, part(frame, f"hand.{side}", level=1)] for side in "LR")
    gap = np.array([cdist(a, b).min() for a, b in zip(left, right, strict=True)]) / frame.scale
    apart = np.linalg.norm(left.mean(axis=1) - right.mean(axis=1), axis=1) / frame.scale
    claps = (apart < np.roll(apart, 1)) & (apart < np.roll(apart, -1))
    assert 2.5 < claps.sum() / clip.seconds < 3.5
    assert gap[claps].max() < 0.015 and apart[claps].min() > 0.025 and gap.max() > 0.1


def test_every_adult_reaches_high_in_the_middle_of_a_wave():
    for frame in (frame for frame in FRAMES.values() if frame.model.height > 1.5):
        seated = skin(frame, action_clip(frame, "sit", 0, 0.45).pose[:1])[..., 2].max()
        for variant in range(2):
            tops = skin(frame, action_clip(frame, "wave", variant, 0.45).pose)[..., 2].max(axis=1)
            assert tops.max() > seated + 0.6 and abs(tops.argmax() - len(tops) // 2) <= 1, frame.model.name


@pytest.mark.parametrize("frame", BUILDS, ids=lambda frame: frame.model.name)
def test_props_are_where_they_belong(frame):
    def placed(name, clip):
        matrices, points = prop_matrices(frame, name, clip.pose), prop_mesh(name, 1).vertices
        return points @ matrices[:, :3, :3].swapaxes(1, 2) + matrices[:, None, :3, 3]

    calling = action_clip(frame, "phone")
    heads = skin(frame, calling.pose, 1)[:, part(frame, "head", level=1)]
    assert max(cdist(*pair).min() for pair in zip(placed("phone", calling), heads, strict=True)) < 0.03
    sheltered = hold_clip(frame, "umbrella")
    canopy = placed("umbrella", sheltered)
    canopy = canopy[:, prop_mesh("umbrella", 1).vertices[:, 2] > 0.5].mean(axis=1)
    assert (canopy[:, 2] > frame.model.height).all()
    assert np.linalg.norm((canopy - joint(frame, sheltered, "head"))[:, :2], axis=1).max() < 0.3 * frame.scale
    assert placed("bag", hold_clip(frame, "bag"))[..., 2].min() > 0.1


def test_a_case_is_kept_while_talking_and_gone_while_clapping():
    frame = FRAMES["Suit"]
    case = part(frame, "held")
    assert np.ptp(body_of(frame).vertices[case], axis=0).max() > 0.3
    talking, clapping = (skin(frame, action_clip(frame, name).pose[:1])[0, case] for name in ("talk", "clap"))
    assert np.ptp(talking, axis=0).max() > 0.3 and np.ptp(clapping, axis=0).max() < 0.001
