"""The built-in people's skin in the poses of a clip, without Blender."""

from functools import cache

import numpy as np

from passerby.core.anim.people.body import build_body
from passerby.core.anim.people.frame import Frame
from passerby.core.anim.people.models import MODELS

FRAMES = {model.name: Frame(model) for model in MODELS}


@cache
def body_of(frame, level=2):
    return build_body(frame, level)


def skin(frame, pose, level=2):
    """(poses, vertices, 3)"""
    return body_of(frame, level).posed(pose @ np.linalg.inv(frame.skeleton.rest))


def part(frame, *bones, level=2):
    """Which vertices mostly follow one of these bones."""
    return np.isin(body_of(frame, level).bones[:, 0], [frame.names.index(bone) for bone in bones])


def joint(frame, clip, bone):
    return clip.pose[:, frame.names.index(bone), :3, 3]
