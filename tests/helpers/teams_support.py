"""Short runs of the teams engine, and plain measures of what came out. Points are x + iy."""

import numpy as np

from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.work import finish


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def around(x, y, reach=0.01):
    return box(x - reach, y - reach, x + reach, y + reach)


def run(*crowds, seconds=10, side=40, obstacles=(), seed=1, existing=None, site=None, **scene):
    """The outcome of one crowd, or those of several. Everyone's pace is 1.2 m/s unless a crowd says."""
    crowds = [{"engine": "teams", "speed": [1.2, 1.2], **crowd} for crowd in crowds]
    site = site or {"walkable": box(0, 0, side, side), "obstacles": list(obstacles)}
    scene = Scene.from_json({"duration": seconds, "seed": seed, "site": site, "crowds": crowds, **scene})
    outcomes = finish(generate(scene, existing=existing)).outcomes
    return outcomes[0] if len(outcomes) == 1 else outcomes


def alone(x, y, *behaviours, **more):
    """One person, who starts at rest on that spot."""
    return {"people": 1, "from": around(x, y), "start": "scattered", "behaviours": list(behaviours), **more}


def places(outcome, time):
    return outcome.tracks.at(time)[1] @ (1, 1j, 0)


def velocities(outcome, time):
    return outcome.tracks.at(time)[2] @ (1, 1j, 0)


def state(outcome, name, time):
    tracks = outcome.tracks
    return tracks.state(name)[tracks.rows_at(tracks.at(time)[0], time)]


def leader(outcome, time):
    (index,) = np.flatnonzero(state(outcome, "leader", time))
    return index


def film(outcome, begin, end, every=0.1):
    """A row for each moment, with a column for each person."""
    return np.array([places(outcome, time) for time in np.arange(begin, end, every)])


def gaps(points):
    """From each point to the nearest other."""
    return (np.abs(points[:, None] - points) + np.diag(np.full(len(points), np.inf))).min(axis=1)


def team_sizes(outcome, time):
    return sorted(np.unique(state(outcome, "team", time), return_counts=True)[1].tolist())


def least_gap(tracks, others, every=0.02):
    """Between a body of one and a body of the other, by brute force."""
    least = np.inf
    for time in np.arange(0, tracks.gone.max(), every):
        (mine, here, _), (theirs, there, _) = tracks.at(time), others.at(time)
        apart = (
            np.linalg.norm(here[:, None] - there, axis=2) - tracks.radius[mine, None] - others.radius[theirs]
        )
        least = min(least, apart.min(initial=np.inf))
    return least
