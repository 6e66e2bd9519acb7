import numpy as np
import pytest

from passerby.core.anim.rotations import compose, decompose, inverted
from passerby.core.anim.skeleton import Skeleton, mix, resample


def random_parts(random, shape, scale=(1, 1)):
    sizes = random.uniform(*scale, (*shape, 3))
    return np.concatenate([random.normal(size=(*shape, 7)), sizes], axis=-1)


def test_compose_agrees_with_scipy():
    rotation = pytest.importorskip("scipy.spatial.transform").Rotation
    parts = random_parts(np.random.default_rng(0), (50,))
    assert np.allclose(compose(parts)[:, :3, :3], rotation.from_quat(parts[:, [4, 5, 6, 3]]).as_matrix())


def test_matrices_survive_half_turns_and_mirroring():
    parts = random_parts(np.random.default_rng(1), (200,), (0.1, 3))
    parts[:3, 3:7] = np.eye(4)[1:]
    parts[3:9, 7] *= -1
    matrices = compose(parts)
    assert np.allclose(compose(decompose(matrices)), matrices)
    assert np.allclose(inverted(matrices), np.linalg.inv(matrices))


def test_local_poses_give_back_the_clip_without_flips():
    random = np.random.default_rng(2)
    rest = compose(random_parts(random, (5,)))
    skeleton = Skeleton(
        names=tuple("abcde"), parents=np.array([-1, 0, 1, 0, -1]), rest=rest, lengths=np.ones(5)
    )
    pose = compose(random_parts(random, (9, 5)))
    local = skeleton.local(pose)
    assert np.allclose(skeleton.posed(local), pose)
    assert ((local[1:, :, 3:7] * local[:-1, :, 3:7]).sum(-1) >= 0).all()
    assert np.allclose(skeleton.deformation(skeleton.local(rest[None])), np.eye(4))
    assert np.allclose(resample(local, 18)[::2], local)


def test_a_mix_turns_the_short_way():
    first = random_parts(np.random.default_rng(3), (4,))
    same = first * (1, 1, 1, -1, -1, -1, -1, 1, 1, 1)
    assert np.allclose(compose(mix(first, same, 0.5)), compose(first))
