"""A rig's NLA tracks: one for each clip that it plays, with keys on the strip's time and influence."""

import bpy
import numpy as np

from ...core.anim.motion.reels import ClipKey, Reel, eased
from ...core.anim.motion.transitions import HOLD
from ...core.arrays import Floats, count_up
from ...core.tracks import Tracks
from ...core.work import Progress, Work
from .armatures import FRAMES_A_CYCLE, clip_action, head_action
from .character import Character
from .inputs import BakeInputs
from .keys import KEY_GAP, write_keys

FADE_KEYS = 6  # steps in which an eased fade is keyed
Part = tuple[ClipKey, tuple[str, ...]]  # a clip, and the bones that it is layered on


def add_strips(
    job: BakeInputs, rig: bpy.types.Object, character: Character, rows: slice, report: Progress
) -> Work[None]:
    """For the person who owns these rows of the motion."""
    motion = job.motion
    frames, reel = job.frames(motion.tracks.time[rows]), motion.reel[rows][:-1]
    used, reel = np.unique(reel, return_inverse=True)
    reels = [motion.reels[number] for number in used]
    # A move gets a key at each end, and more if it fades. Where two reels meet, weights change over a moment.
    counts = np.where(np.array([each.fades for each in reels])[reel], FADE_KEYS, 1)
    move, step = count_up(counts + 1)
    share, lasts = step / counts[move], np.diff(frames)
    phase = motion.phase[rows][move] + motion.advance[rows][move] * share
    times = frames[move] + lasts[move] * share
    changes = np.diff(reel, prepend=reel[0], append=reel[-1]) != 0
    inwards = 1.0 * (step == 0) * changes[move] - 1.0 * (step == counts[move]) * changes[move + 1]
    moment = np.minimum(0.45 * HOLD * job.stage.fps, 0.45 * lasts / counts)[move]
    exact = times + inwards * np.minimum(KEY_GAP, moment)

    parts, spans, weights = _mixes(reels)
    spans, weights = spans[reel[move]], weights[reel[move]]
    influences = _influences(
        parts, weights[..., 0] + np.diff(weights)[..., 0] * eased(np.clip(phase, 0, 1))[:, None]
    )
    for column, (clip, bones) in enumerate(parts):
        plays = ~np.isnan(spans[:, column, 0])
        start, end = spans[plays, column].T
        cycles, loops = start + (end - start) * phase[plays], character.repertoire.loops(clip)
        # Whole cycles between two moves are no motion.
        cycles = cycles if loops else np.where(start == end, np.clip(cycles, 1e-3, 1 - 1e-3), cycles)
        cycles -= (np.round(np.diff(cycles, prepend=cycles[0])) * (step[plays] == 0)).cumsum()
        cycles -= np.floor(cycles.min())
        strip = _strip(rig, clip_action(job.ledger, character, clip, bones), frames)
        strip.use_animated_time_cyclic = True
        _control(strip, "strip_time", exact[plays], cycles * FRAMES_A_CYCLE, 0.05)
        if (influences[:, column] < 1).any():
            strip.use_animated_influence = True
            _control(strip, "influence", times + inwards * moment, influences[:, column], 0.002)
        yield report


def add_head_strips(
    job: BakeInputs,
    rig: bpy.types.Object,
    character: Character,
    turn: tuple[Floats, Floats],
    nod: tuple[Floats, Floats],
) -> None:
    for axis, sign, (frames, (angle,)) in ((2, 1, turn), (0, -1, nod)):
        if angle.any() and "head" in character.repertoire.humanoid:
            strip = _strip(rig, head_action(job.ledger, character, axis), frames)
            strip.blend_type = "COMBINE"
            _control(strip, "strip_time", frames, (0.5 + sign * angle / np.pi) * FRAMES_A_CYCLE, 0.0)


def _mixes(reels: list[Reel]) -> tuple[list[Part], Floats, Floats]:
    """The parts from the lowest track up; and by reel and part, the phase and the weight at both ends.

    The weights of the whole body's parts sum to 1, and so hold whatever the order of their tracks.
    """
    parts = list(dict.fromkeys((strand.clip, strand.bones) for reel in reels for strand in reel.strands))
    parts.sort(key=lambda part: (bool(part[1]), part[0].kind == "hold"))
    spans, weights = np.full((len(reels), len(parts), 2), np.nan), np.zeros((len(reels), len(parts), 2))
    for number, reel in enumerate(reels):
        for strand in reel.strands:
            column = parts.index((strand.clip, strand.bones))
            if not strand.bones:
                weights[number] *= 1 - np.array(strand.weight)
            spans[number, column] = strand.phase
            weights[number, column] += strand.weight
    return parts, spans, weights


def _influences(parts: list[Part], weights: Floats) -> Floats:
    """Of each track over those below it."""
    whole = np.array([not bones for _, bones in parts])
    below = np.maximum((weights * whole).cumsum(axis=1), 1e-9)
    influences = np.where(whole, weights / below, weights)
    # Where a part gives way to one above it, it must stay whole until it is covered.
    covered = (
        whole & (below < 1e-6) & ((np.roll(weights, 1, axis=0) > 0) | (np.roll(weights, -1, axis=0) > 0))
    )
    return np.where(covered, 1, influences)


def _strip(rig: bpy.types.Object, action: bpy.types.Action, frames: Floats) -> bpy.types.NlaStrip:
    track = rig.animation_data.nla_tracks.new()
    track.name = action.name
    strip = track.strips.new(action.name, int(frames[0]) - 1, action)
    strip.scale = (frames[-1] - frames[0] + 3) / FRAMES_A_CYCLE
    strip.use_animated_time = True
    return strip


def _control(strip: bpy.types.NlaStrip, path: str, frames: Floats, values: Floats, tolerance: float) -> None:
    """With only the keys that matter."""
    apart = np.diff(frames, prepend=-np.inf) > 1e-6
    rows = np.column_stack([frames, values, 0 * values])[apart]
    if len(rows) > 2:
        rows = Tracks.from_paths([rows], radius=0.0).thinned(tolerance).path(0)
    curve = strip.fcurves.find(path)
    curve.keyframe_points.clear()
    write_keys(curve, rows[:, 0], rows[:, 1])
