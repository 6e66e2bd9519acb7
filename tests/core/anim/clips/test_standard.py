import biped
import numpy as np
import pytest

from passerby.core.anim.clips.choose import NoWalkError
from passerby.core.anim.clips.cycles import SourceClip
from passerby.core.anim.clips.rig import SourceRig
from passerby.core.anim.clips.settings import Overrides
from passerby.core.anim.clips.standard import standardise
from passerby.core.anim.rotations import scaling, shifting, turning
from passerby.core.anim.skeleton import Skeleton
from passerby.core.anim.skin import SkinnedMesh
from passerby.core.errors import InputError

WALKING_HEIGHT = biped.HEIGHT - 0.101
LEFT_SOLE, RIGHT_SOLE = 6 * 8, 10 * 8


def standard(*takes, matrix=None, **overrides):
    """The box walker as if no body were found in it, so that only its lowest points tell what its feet do."""
    skeleton = biped.skeleton().transformed(np.eye(4) if matrix is None else matrix)
    return standardise(SourceRig(skeleton, biped.body(matrix), takes, np.arange(11)), Overrides(**overrides))


def points(found, role="walk"):
    return found.body.posed(found.clips[role].pose @ np.linalg.inv(found.skeleton.rest))


def assert_walks(found, scale=1.0):
    walk, path = found.clips["walk"], points(found)
    assert walk.seconds == pytest.approx(1.0, abs=0.02)
    assert walk.stride == pytest.approx(1.2 * scale, rel=0.025)
    assert np.abs(path[..., 2].min(axis=1)).max() < 0.01
    assert np.abs(path[..., :2].mean(axis=(0, 1))).max() < 0.1
    # At the start the left foot is down, on +X, and goes back along +Y at the pace of the walk.
    assert path[0, LEFT_SOLE, 0] > 0 > path[0, RIGHT_SOLE, 0]
    assert path[0, LEFT_SOLE, 2] < 0.01 < 0.1 < path[0, RIGHT_SOLE, 2]
    step = (path[1, LEFT_SOLE] - path[-1, LEFT_SOLE]) * len(path) / 2
    assert step == pytest.approx([0, walk.stride, 0], abs=0.13)
    moves = np.linalg.norm(np.roll(path, -1, axis=0) - path, axis=2).max(axis=1)
    assert moves.max() < 3 * walk.stride / len(path) * 1.3  # no jump at the seam


@pytest.mark.parametrize("seed", range(12))
def test_any_facing_place_unit_length_and_root_motion(seed):
    random = np.random.default_rng(seed)
    angle, unit = random.uniform(0, 2 * np.pi), random.choice([1, 100, 1000, 0.01])
    matrix = scaling(unit) @ shifting(random.uniform(-50, 50, 3)) @ turning(angle)
    take = biped.take("Take 001", cycles=random.choice([1, 2, 3, 2.6, 0.97]), travels=seed % 2, matrix=matrix)
    found = standard(take, matrix=matrix)
    assert_walks(found)
    assert found.height == pytest.approx(WALKING_HEIGHT, abs=0.01)
    assert np.cos(np.radians(found.facing) - angle + np.pi / 2) > np.cos(np.radians(6))
    assert bool(found.notes) == (unit != 1)


def test_a_capture_that_opens_with_a_t_pose_waits_and_walks_a_curve():
    def skins(times):
        walked = np.clip(times - 2, 0, 4)
        pose = biped.skins(walked)
        pose[times < 0.02] = np.eye(4)
        centre = np.array([12.0, 0, 0])
        return (shifting(centre) @ turning(walked * 1.2 / 12) @ shifting(-centre))[:, None] @ pose

    assert_walks(standard(SourceClip("07_01", 7.0, skins)))


def test_a_rest_pose_that_lies_down_is_stood_up():
    lying = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1.0]]) @ scaling(100)
    take = SourceClip("Walk", 1.0, lambda times: biped.skins(times) @ np.linalg.inv(lying))
    found = standard(take, matrix=lying)
    assert_walks(found)
    assert found.body.vertices == pytest.approx(biped.body().vertices, abs=0.08)


def test_clips_are_chosen_by_name():
    gaits = {"Walk_Backwards": biped.WALK | {"stride": -1.0}, "Zombie Walk": biped.WALK | {"stride": 0.6}}
    gaits |= {"Rig|WalkCycle": biped.WALK, "Sit_Idle": biped.IDLE, "Idle": biped.IDLE, "RUNNING": biped.RUN}
    found = standard(*(biped.take(name, gait) for name, gait in gaits.items()))
    assert {role: cycle.name for role, cycle in found.clips.items()} == {
        "walk": "Rig|WalkCycle",
        "run": "RUNNING",
        "idle": "Idle",
    }
    assert found.clips["run"].stride == pytest.approx(2.1, rel=0.02)
    run = points(found, "run")
    assert run[0, LEFT_SOLE, 2] < 0.01 < run[0, RIGHT_SOLE, 2]


def test_clips_with_no_telling_names_are_chosen_by_motion():
    gaits = [biped.T_POSE, biped.WALK | {"stride": -1.2}, biped.RUN, biped.IDLE, biped.WALK]
    found = standard(*(biped.take(f"Anim {index}", gait) for index, gait in enumerate(gaits)))
    assert [cycle.name for cycle in found.clips.values()] == ["Anim 4", "Anim 2", "Anim 3"]


def test_the_toes_tell_a_walk_from_its_reverse():
    assert standard(biped.take("a", stride=-1.2), biped.take("b")).clips["walk"].name == "b"


def test_each_finding_can_be_overridden():
    takes = biped.take("Walk"), biped.take("Limp", stride=0.6), biped.take("Run", biped.RUN)
    found = standard(*takes, walk="limp", run="None", idle="Walk", height=2 * WALKING_HEIGHT)
    assert {role: cycle.name for role, cycle in found.clips.items()} == {"walk": "Limp", "idle": "Walk"}
    assert found.clips["walk"].stride == pytest.approx(1.2, rel=0.01)
    found = standard(*takes, stride=0.9, facing="+x")
    assert (found.clips["walk"].stride, found.facing) == (0.9, 0)
    assert np.ptp(points(found)[:, LEFT_SOLE, 0]) > 0.6


def test_a_size_that_no_unit_explains_becomes_a_person_s():
    found = standard(biped.take("Walk", matrix=scaling(15)), matrix=scaling(15))
    assert found.height == 1.72
    assert_walks(found, scale=1.72 / WALKING_HEIGHT)


GLIDE = SourceClip(
    "Walk", 2.0, lambda times: shifting(np.outer(times, [0, -1.3, 0]))[:, None] @ biped.skins(0 * times)
)


@pytest.mark.parametrize(
    "takes",
    [
        [],
        [biped.take("Idle", biped.IDLE)],
        [biped.take("Run", biped.RUN)],
        [GLIDE],
        [GLIDE._replace(seconds=0)],
    ],
)
def test_no_walk_is_a_message_and_not_a_gliding_statue(takes):
    with pytest.raises(NoWalkError, match="walk cycle"):
        standard(*takes)


def test_what_has_no_legs_moves_once_it_is_given_a_stride():
    assert standard(GLIDE, stride=2.0).clips["walk"].stride == 2.0


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"walk": "Wallk"}, 'walk: there is no clip "Wallk". Did you mean "Walk"'),
        ({"walk": "none"}, 'walk: there is no clip "none"'),
        ({"walk": "Idle"}, "carry it nowhere"),
        ({"run": "Idle"}, "run: the feet"),
        ({"height": float("nan")}, "height: nan is not allowed"),
    ],
)
def test_bad_overrides_are_named(overrides, message):
    with pytest.raises(InputError, match=message):
        standard(biped.take("Walk"), biped.take("Idle", biped.IDLE), **overrides)


@pytest.mark.parametrize(
    ("unit", "height"), [(0.3, 0.3 * WALKING_HEIGHT), (30, 0.3 * WALKING_HEIGHT), (3000, 0.7)]
)
def test_four_legs_are_not_brought_to_a_person_s_height(unit, height):
    front, hind = scaling(unit), scaling(unit) @ shifting(np.array([0, 1.5, 0]))
    halves = biped.body(front), biped.body(hind)
    joints = np.concatenate([halves[0].bones, halves[1].bones + len(biped.NAMES)])
    horse = SkinnedMesh(
        np.concatenate([half.vertices for half in halves]), joints, joints * 0 + 1.0, joints[:, 0] * 0 - 1
    )
    fore, rear = biped.take("", matrix=front).skins, biped.take("", matrix=hind).skins
    trot = SourceClip("Take", 1.0, lambda times: np.concatenate([fore(times), rear(times + 0.5)], axis=1))
    count = 2 * len(biped.NAMES)
    bones = Skeleton(
        names=("",) * count,
        parents=np.full(count, -1),
        rest=np.tile(np.eye(4), (count, 1, 1)),
        lengths=np.ones(count),
    )
    found = standardise(SourceRig(bones, horse, [trot], np.arange(count)), Overrides())
    assert found.height == pytest.approx(height, rel=0.01)
    assert found.clips["walk"].stride == pytest.approx(1.2 * height / WALKING_HEIGHT, rel=0.02)
