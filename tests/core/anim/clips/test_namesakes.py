from dataclasses import replace

import biped
import numpy as np
import pytest

from passerby.core.anim.clips.cycles import SourceClip
from passerby.core.anim.clips.namesakes import counterparts, retargeted
from passerby.core.anim.clips.rig import SourceRig
from passerby.core.anim.rotations import moved, nearest_rotation, scaling, turning
from passerby.core.errors import InputError

TIMES = np.linspace(0, 1, 9)


def heads(skins, joints):
    return moved(skins, joints.rest[:, None, :3, 3])[:, :, 0]


@pytest.mark.parametrize("seed", range(4))
def test_another_size_facing_namespace_and_bone_axes_give_the_same_motion(seed):
    random = np.random.default_rng(seed)
    matrix = scaling(random.uniform(0.01, 100)) @ turning(random.uniform(0, 6))
    own = biped.skeleton()
    rest = matrix @ own.rest
    rest[:, :3, :3] = nearest_rotation(random.normal(size=(len(rest), 3, 3)))
    donor = replace(own, names=[f"mixamorig7:{name}" for name in own.names], rest=rest)
    (take,) = retargeted([biped.take("Walk", matrix=matrix)], donor, own)
    unscaled = matrix / np.array([np.cbrt(np.linalg.det(matrix))] * 3 + [1])[:, None]
    assert take.skins(TIMES) == pytest.approx(unscaled @ biped.skins(TIMES), abs=1e-6)


def test_a_donor_that_rests_in_its_first_frame():
    own, first = biped.skeleton(), biped.skins([0.1])[0]
    donor = replace(own, rest=first @ own.rest)
    (take,) = retargeted(
        [SourceClip("Walk", 1, lambda times: biped.skins(times) @ np.linalg.inv(first))], donor, own
    )
    assert take.skins(TIMES) == pytest.approx(biped.skins(TIMES), abs=1e-6)


def test_bones_keep_their_own_lengths():
    rest = biped.skeleton().rest
    rest[[6, 10], 2, 3] -= 0.2
    long_shins = replace(biped.skeleton(), rest=rest)
    (take,) = retargeted([biped.take("Walk")], biped.skeleton(), long_shins)
    posed = heads(take.skins(TIMES), long_shins)
    assert np.linalg.norm(posed[:, 6] - posed[:, 5], axis=1) == pytest.approx(0.64)


def test_another_skeleton_is_refused():
    fox = replace(biped.skeleton(), names=[f"b_{index}" for index in range(len(biped.NAMES))])
    donor, taker = (
        SourceRig(bones, biped.body(), [biped.take("Walk")], np.arange(11))
        for bones in (fox, biped.skeleton())
    )
    with pytest.raises(InputError, match="same skeleton"):
        taker.borrowed(donor)


def test_a_prefix_that_all_bones_share_does_not_count():
    other = replace(biped.skeleton(), names=tuple(f"Other {name}" for name in biped.NAMES))
    assert counterparts(other, biped.skeleton()).tolist() == list(range(11))
