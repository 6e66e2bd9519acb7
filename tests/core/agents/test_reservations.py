import numpy as np
import pytest

from passerby.core.agents.reservations import Reservations
from passerby.core.geometry.approach import STOREY, closest_approach, moves_of
from passerby.core.tracks import Tracks


def wanderers(random, count, radius, seconds=12.0, far=0.0):
    paths = []
    for _ in range(count):
        times = np.sort(random.uniform(0, seconds, random.integers(2, 6)))
        steps = random.uniform(-1.5, 1.5, (len(times), 2)) * np.diff(times, prepend=times[0])[:, None]
        paths.append(np.column_stack([times, far + random.uniform(0, 14, 2) + steps.cumsum(axis=0)]))
    return Tracks.from_paths(paths, radius=radius)


def sampled_gap(a, b, reach, shift=0.0):
    begin, end = max(a[0, 0], b[0, 0] + shift), min(a[-1, 0], b[-1, 0] + shift)
    if begin > end:
        return np.inf
    times = np.linspace(begin, end, 3000)
    apart = [np.interp(times, a[:, 0], a[:, k]) - np.interp(times - shift, b[:, 0], b[:, k]) for k in (1, 2)]
    return np.hypot(*apart).min() - reach


def test_head_on_walkers_are_nearest_where_they_pass():
    a, b = np.array([[0, 0, 1, 0, 0, 10, 0.3, 0], [10, 1, -1.5, 0, 0, 10, 0.2, 1]])[..., None]
    time, gap = closest_approach(a, b)
    assert (time[0], gap[0]) == pytest.approx((4.0, 0.5))


@pytest.mark.parametrize(("seed", "period", "far"), [(0, None, 0), (1, None, 5e6), (2, 5.0, 0), (3, 1.3, 0)])
def test_hits_are_those_that_dense_sampling_finds(seed, period, far):
    random = np.random.default_rng(seed)
    there = wanderers(random, 20, random.choice([0.2, 0.5, 4.0], 20, p=[0.5, 0.4, 0.1]), far=far)
    new = wanderers(random, 12, 0.3, far=far)
    hits = Reservations.of(there, period).hits(moves_of(new), skin=0.0)
    found = set(zip(hits.mover.tolist(), hits.other.tolist(), strict=True))
    shifts = [0.0] if period is None else np.arange(-10, 11) * period
    for i in range(len(new)):
        for j in range(len(there)):
            gap = min(sampled_gap(new.path(i), there.path(j), 0.3 + there.radius[j], s) for s in shifts)
            assert abs(gap) < 0.01 or ((i, j) in found) == (gap < 0)
    assert 2 < len(found) < len(new) * len(there)


def test_someone_who_leaves_as_another_arrives_on_the_spot_is_hit():
    leaving = Tracks.from_paths([np.array([[0, 0, 0], [2, 2, 0]])], radius=0.3)
    coming = Tracks.from_paths([np.array([[2, 2, 0], [4, 4, 0]])], radius=0.3)
    assert len(Reservations.of(leaving).hits(moves_of(coming)).mover)
    assert len(Reservations.of(coming).hits(moves_of(leaving)).mover)


def test_forgetting_the_past_changes_no_later_answer():
    random = np.random.default_rng(4)
    there, new = wanderers(random, 60, 0.4), wanderers(random, 40, 0.4).between(6.0, 12.0)
    whole, trimmed = Reservations.of(there), Reservations.of(there)
    trimmed.forget_before(6.0)
    assert len(whole.hits(moves_of(new)).time)
    assert sorted(whole.hits(moves_of(new)).time) == sorted(trimmed.hits(moves_of(new)).time)


@pytest.mark.parametrize("seed", range(4))
def test_people_meet_only_within_a_storey_of_each_other(seed):
    random = np.random.default_rng(seed)
    count, times = 40, np.linspace(0, 4, 2001)
    ends = random.uniform(0, (3, 3, 6), (count, 2, 3))
    tracks = Tracks(
        starts=np.arange(count + 1) * 2,
        time=np.tile([0.0, 4.0], count),
        position=ends.reshape(-1, 3),
        ids=np.arange(count),
        radius=np.full(count, 0.3),
        group=np.arange(count),
    )
    places = ends[:, :1] + (ends[:, 1:] - ends[:, :1]) * (times / 4)[:, None]
    apart = places[:, None] - places
    gaps = np.hypot(apart[..., 0], apart[..., 1]) - 0.6
    nearest = np.where(np.abs(apart[..., 2]) <= STOREY, gaps, np.inf).min(axis=2)
    hits = Reservations.of(tracks, storey=STOREY).hits(moves_of(tracks), skin=0.0)
    found = np.zeros((count, count), bool)
    found[hits.mover, hits.other] = True
    assert found[nearest < 0].all()
    assert not found[nearest > 0.01].any()
    assert ((gaps.min(axis=2) < 0) & ~found).sum() > 20
