"""The built-in motion on any humanoid, and any humanoid's motion on the built-in people."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from .humanoid import PARENTS, SIDES, Humanoid
from .people.body import build_body
from .people.frame import Frame, hem_turns, standard_frame
from .retarget import retarget
from .skeleton import Clip


@lru_cache(maxsize=64)
def humanoid_of(frame: Frame) -> Humanoid:
    bones = {name: bone for bone, name in enumerate(frame.names) if name in PARENTS}
    return Humanoid(frame.skeleton, build_body(frame, 2), bones)


def perform(humanoid: Humanoid, make: Callable[[Frame], Clip]) -> Clip:
    """A built-in clip, drawn for legs of this length so that seats and stairs keep their size in metres."""
    frame = standard_frame(round(humanoid.leg, 3))
    return retarget(make(frame), humanoid_of(frame), humanoid)


def on_frame(clip: Clip, source: Humanoid, frame: Frame) -> Clip:
    """A humanoid's clip on a built-in person, whose skirt then follows the legs."""
    target = humanoid_of(frame)
    pose = (played := retarget(clip, source, target)).pose.copy()
    thighs = (target.move(target.skins(pose), f"thigh.{side}")[:, :3, :3] for side in SIDES)
    for name, turn in hem_turns(*thighs).items():
        bone = frame.names.index(name)
        pose[:, bone, :3, :3] = turn @ frame.skeleton.rest[bone, :3, :3]
    return replace(played, pose=pose)
