"""Motion planned for one built-in person, and their bones in the world, without Blender."""

import numpy as np

from passerby.core.anim.motion.cast import Candidate, choose_cast
from passerby.core.anim.motion.motion import plan_motion
from passerby.core.anim.motion.repertoire import Repertoire
from passerby.core.anim.people.frame import Frame
from passerby.core.anim.people.gaits import RUNS, WALKS, stride_clip
from passerby.core.anim.people.models import MODELS
from passerby.core.anim.rotations import about
from passerby.core.work import finish

FRAME = Frame(MODELS[6])  # 1.75 m
WALKING, RUNNING = ([stride_clip(FRAME, gait) for gait in gaits] for gaits in (WALKS, RUNS))


def repertoire_with(**own):
    bones = {name: bone for bone, name in enumerate(FRAME.names)}
    gaits = {"walks": WALKING, "runs": RUNNING} | own
    return Repertoire(FRAME.skeleton, height=1.75, humanoid=bones, perform=lambda make: make(FRAME), **gaits)


REPERTOIRE = repertoire_with()


def cast_of(tracks, size=1.0):
    return choose_cast(tracks, [Candidate()], size=size, spread=0, seed=0)


def moved(tracks, size=1.0, repertoire=REPERTOIRE, **options):
    return finish(plan_motion(tracks, cast_of(tracks, size), [repertoire], **options))


def _rows(one, times):
    rows = (one.tracks.time[:-1].searchsorted(times, side="right") - 1).clip(0)
    return rows, (times - one.tracks.time[rows]) / np.diff(one.tracks.time)[rows]


def at(motion, name, times, person=0):
    """A channel; or the `cycle` gained, the `level` of the gait, or the `kinds` of clip in play."""
    one = motion.select([person])
    rows, share = _rows(one, times)
    if name == "kinds":
        return [[strand.clip.kind for strand in one.reels[reel].strands] for reel in one.reel[rows]]
    if name == "level":
        space = REPERTOIRE.blend_space()
        levels = {space.reel(rung): level for rung, level in enumerate(space.levels)}
        return np.array([levels.get(reel, 2.0 * bool(reel.strides)) for reel in one.reels])[one.reel[rows]]
    if name == "phase":
        return np.mod(one.phase[rows] + one.advance[rows] * share, 1)
    values = one.advance.cumsum() - one.advance if name == "cycle" else getattr(one, name)
    return np.interp(times, one.tracks.time, values)


def joints(motion, times, names, person=0, repertoire=REPERTOIRE):
    """The heads of bones in the world, as (times, bones, 3)."""
    one = motion.select([person])
    reels, phases = one.reel[_rows(one, times)[0]], at(one, "phase", times)
    local = np.empty((len(times), len(FRAME.names), 10))
    for reel in np.unique(reels):
        local[reels == reel] = repertoire.poses(one.reels[reel], phases[reels == reel])
    heads = FRAME.skeleton.posed(local)[..., :3, 3][:, [FRAME.names.index(name) for name in names]]
    place = np.column_stack([np.interp(times, one.tracks.time, axis) for axis in one.tracks.position.T])
    return heads @ about(2, at(one, "heading", times) + np.pi / 2).transpose(0, 2, 1) + place[:, None]


def off_whole(value):
    return np.abs(value - np.round(value))
