import numpy as np
import pytest
from bodies import FRAMES, body_of, joint, part

from passerby.core.anim.actions.registry import action_clip
from passerby.core.anim.motion.repertoire import Repertoire
from passerby.core.anim.people.body import build_body
from passerby.core.anim.people.frame import Frame
from passerby.core.anim.people.gaits import RUNS, WALKS, stride_clip
from passerby.core.anim.people.loft import SURFACES
from passerby.core.anim.people.models import MODELS
from passerby.core.arrays import offsets


def skinned(body, matrices):
    rest = np.column_stack([body.vertices, np.ones(len(body.vertices))])
    return np.einsum("vk,svkij,vj->svi", body.weights, matrices[:, body.bones, :3], rest)


def deformed(frame, body, clip):
    return skinned(body, clip.pose @ np.linalg.inv(frame.skeleton.rest))


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_every_level_is_a_sound_mesh_of_the_same_person(model):
    bodies = [build_body(Frame(model), level) for level in range(3)]
    assert len(bodies[0].vertices) > 2 * len(bodies[1].vertices) > 4 * len(bodies[2].vertices)
    for body in bodies:
        assert body.vertices[:, 2].min() == 0
        assert body.vertices[:, 2].max() == pytest.approx(model.height, abs=0.035)
        assert np.allclose(body.weights.sum(axis=1), 1) and body.weights.min() > -1e-9
        assert set(body.corners) == set(range(len(body.vertices)))
        # Faces that point outwards enclose a positive volume: that of a person, in each surface worn.
        first, second, third, fourth = (
            body.vertices[body.corners[offsets(body.sides)[:-1] + k]] for k in range(4)
        )
        centre = (first + second + third + fourth) / 4
        volume = (np.cross(third - first, fourth - second) * centre)[:, :2].sum(axis=1) / 4
        assert 0.03 < volume.sum() * (1.75 / model.height) ** 3 < 0.25
        for surface in ("skin", "top", "shoes"):
            assert volume[body.material == SURFACES.index(surface)].sum() > 0


@pytest.mark.parametrize("gait", WALKS + RUNS, ids=lambda gait: f"{gait.stride} m")
def test_what_touches_the_ground_stays_put(gait):
    frame = Frame(MODELS[9])
    clip = stride_clip(frame, gait)
    points = deformed(frame, build_body(frame, 2), clip)
    points[..., 1] -= np.arange(len(points))[:, None] * clip.stride / len(points)
    touching = points[..., 2] < 1e-4
    moved = np.linalg.norm(np.diff(points, axis=0), axis=2)[touching[1:] & touching[:-1]]
    assert len(moved) > 30 and moved.max() < 0.001
    assert points[..., 2].min() > -0.002
    assert touching.any(axis=1).all() != gait.flies


def test_the_walk_is_a_human_one():
    """The ranges are the usual ones of clinical gait analysis, give or take a few degrees."""
    frame, gait = Frame(MODELS[2]), WALKS[3]
    pose = np.roll(stride_clip(frame, gait).pose, round(64 * gait.under_hip), axis=0)  # from the heel strike

    def forwards(bone):
        return np.degrees(np.arctan2(*-pose[:, frame.names.index(bone), 1:3, 1].T))

    knee = forwards("thigh.L") - forwards("shin.L")
    assert knee[0] < 12 and 15 < knee[:16].max() < 25 and knee[18:28].min() < 12 and 55 < knee.max() < 70
    toes_up = forwards("toe.L") - 90
    assert toes_up[0] > 15 and np.allclose(toes_up[9:37], 0, atol=1e-6)
    assert np.corrcoef(forwards("upper_arm.L"), forwards("thigh.R"))[0, 1] > 0.8
    assert 0.025 < np.ptp(pose[:, 0, 2, 3]) < 0.05
    assert pose[16, 0, 0, 3] > 0.015  # the weight is over the left foot


def test_standing_feet_do_not_move_and_no_blend_sinks():
    frame = Frame(MODELS[0])
    body, idle = build_body(frame, 2), action_clip(frame, "idle")
    points = deformed(frame, body, idle)
    assert np.ptp(points[:, body.vertices[:, 2] == 0], axis=0).max() < 1e-4
    assert np.ptp(points, axis=0).max() > 0.04
    walks, runs = ([stride_clip(frame, gait) for gait in gaits] for gaits in (WALKS, RUNS))
    repertoire = Repertoire(frame.skeleton, height=1.82, walks=walks, runs=runs, idles=[idle])
    blend_space = repertoire.blend_space()
    for rung, level in enumerate(blend_space.levels):
        poses = repertoire.poses(blend_space.reel(rung), np.arange(24) / 24)
        soles = skinned(body, frame.skeleton.deformation(poses))[..., 2].min(axis=1)
        assert soles.min() > -0.02 and soles.max() < (0.05 if level <= 6 else 0.1)


def test_children_have_large_heads_and_quick_steps_and_the_old_stoop_and_step_short():
    def measured(name):
        frame = FRAMES[name]
        head = body_of(frame, 1).vertices[part(frame, "head", level=1), 2]
        walk = stride_clip(frame, WALKS[3])
        ahead = -(joint(frame, walk, "head") - joint(frame, walk, "hips"))[:, 1].mean()
        return frame.model.height / np.ptp(head), walk.seconds, walk.stride / frame.model.height, ahead

    adult, boy, small, old = map(measured, ("T-Shirt", "Boy", "Small Child", "Old Man"))
    assert 7 < adult[0] < 8.2 and 5.8 < boy[0] < 6.8 and 4.8 < small[0] < 5.7  # heads to a height
    assert small[1] < boy[1] < 0.9 * adult[1]
    assert old[2] < 0.85 * adult[2] and old[3] > adult[3] + 0.06
