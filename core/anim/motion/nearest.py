"""Who comes nearest to the camera."""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats
from ...tracks import Tracks

BEHIND = 1e4  # metres added for being behind the camera


class CameraPath(NamedTuple):
    time: Floats
    position: Floats
    forward: Floats


def nearest_to_camera(tracks: Tracks, camera: CameraPath, count: int) -> Bools:
    """The `count` people who come closest in front of it. The parts of one person in a loop count once."""
    looks, person = np.unique(tracks.looks, return_inverse=True)
    closest = np.full(len(looks), np.inf)
    for time, eye, forward in zip(*camera, strict=True):
        present, position, _ = tracks.at(time)
        distance = np.linalg.norm(position - eye, axis=1) + BEHIND * ((position - eye) @ forward < 0)
        np.minimum.at(closest, person[present], distance)
    return np.isin(person, np.argsort(closest, kind="stable")[:count])
