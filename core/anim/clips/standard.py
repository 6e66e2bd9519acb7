"""Bringing a character to one standard: metres, facing -Y, soles at zero, cycles that start in step."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..built_in import humanoid_of
from ..humanoid import Humanoid
from ..people.frame import standard_frame
from ..people.gaits import WALKS, stride_clip
from ..retarget import retarget
from ..rotations import moved, scaling, shifting, turning
from ..skeleton import Clip, Skeleton
from ..skin import SkinnedMesh
from .choose import choose_clips
from .gait import MeasuredGait, on_plan, stood_up, turn_between
from .planting import plant_idle, plant_stride
from .rig import SourceRig
from .settings import BUILT_IN, HEADINGS, Overrides
from .wholeness import damage

FORWARD = HEADINGS["-y"]
SNAP = np.radians(6)  # a limp or a swagger pulls the measured heading about this far off its axis
SINK = 0.015  # of the height: how far a walking sole may leave the ground before the body is moved


class Stature(NamedTuple):
    """Heights in metres."""

    kept: tuple[float, float]  # believable as it comes
    converted: tuple[float, float]  # believable enough to show that it came in another unit
    usual: float


UPRIGHT = Stature((1.0, 2.05), (1.4, 2.05), 1.72)
FOUR_LEGS = Stature((0.1, 3.5), (0.25, 2.2), 0.7)
UNITS = {"centimetres": 0.01, "millimetres": 0.001, "inches": 0.0254, "hundreds of metres": 100.0}


@dataclass(frozen=True, kw_only=True, eq=False)
class Standard:
    skeleton: Skeleton
    body: SkinnedMesh
    humanoid: Humanoid | None
    clips: dict[str, Clip]  # by role, as `choose_clips` has them; a humanoid may have none
    height: float
    facing: float  # degrees anticlockwise from +X, as the original walks
    notes: tuple[str, ...]
    ploughing: tuple[int, ...]  # the bones of props that cut through the ground in the walk
    damage: str  # how it falls apart in the walk, if it does

    def playing(self, role: str) -> tuple[Clip, ...]:
        """Its walks, runs or idles, the best first."""
        return tuple(clip for key, clip in self.clips.items() if key.split()[0] == role)

    @property
    def actions(self) -> dict[str, tuple[Clip, ...]]:
        return {
            key.removeprefix("action "): (clip,)
            for key, clip in self.clips.items()
            if key.startswith("action ")
        }


def standardise(rig: SourceRig, overrides: Overrides, given: Collection[str] = ()) -> Standard:
    """The rig is in metres, or in what its file takes for metres. For `given`, see `choose_clips`."""
    spare = _built_in_walk(rig.humanoid) if rig.humanoid else None
    chosen = choose_clips(rig.mesh, rig.takes, overrides, spare=spare, given=given)
    name, walk = chosen["walk"]
    heading = FORWARD if name == BUILT_IN else _heading(walk, overrides)
    height, notes = (overrides.height, []) if overrides.height else _believable_height(walk)
    scale = height / walk.height
    placements = {
        role: scaling(scale) @ _placement(gait, walk, heading) for role, (_, gait) in chosen.items()
    }
    if rig.humanoid:
        rest = scaling(scale) @ rig.humanoid.stance[rig.humanoid.bones["hips"]]
    else:
        rest = _rest_placement(rig.mesh, placements["walk"] @ walk.skins)
    skeleton, body = rig.skeleton.transformed(rest), rig.mesh.transformed(rest)
    humanoid = rig.humanoid and Humanoid(skeleton, body, rig.humanoid.bones)
    skeleton = replace(skeleton, lengths=np.clip(skeleton.lengths, 0.02 * height, 0.3 * height))
    footprints = moved(placements["walk"], walk.points[:, walk.feet]).mean(axis=0)
    left_foot = walk.feet[(footprints[:, 0] + 0.3 * footprints[:, 1]).argmax()]  # of four, the hind one
    clips = {}
    for role, (name, gait) in chosen.items():
        kind, points = role.split()[0], moved(placements[role], gait.points)
        strides = kind in ("walk", "run")
        grounded = (
            _grounding(points[:, gait.legs], height, leaps=kind in ("run", "action")) @ placements[role]
        )
        skins = np.roll(grounded[:, None] @ gait.skins, -strides * _mid_stance(points[:, left_foot]), axis=0)
        pose = _invertible(skins @ np.linalg.inv(rest)) @ skeleton.rest
        clip = Clip(name=name, pose=pose, seconds=gait.seconds, stride=strides * gait.stride * scale)
        planted = humanoid and (plant_stride if strides else plant_idle)(humanoid, clip)
        if role == "walk" and overrides.stride:
            planted = replace(clip, stride=overrides.stride)
        elif role == "walk" and not planted and walk.walks and walk.slide > 0.3:
            notes.append(f'The feet slip by {walk.slide:.0%} of the pace in "{name}" itself.')
        clips[role] = planted or clip
    props = rig.mesh.select(np.flatnonzero(rig.mesh.held_by >= 0))
    depth = props.posed(walk.skins[::4])[..., 2].min(axis=0) if len(props.vertices) else np.empty(0)
    return Standard(
        skeleton=skeleton,
        body=body,
        humanoid=humanoid,
        clips={role: clip for role, clip in clips.items() if clip.name != BUILT_IN},
        height=height,
        facing=float(np.angle(heading, deg=True)),
        notes=tuple(notes),
        ploughing=tuple(np.unique(props.bones[depth < walk.ground - 2 * SINK * walk.height, 0])),
        damage=damage(skeleton, body, clips["walk"].pose[::16] @ np.linalg.inv(skeleton.rest)),
    )


def _built_in_walk(humanoid: Humanoid) -> tuple[Floats, float]:
    frame = standard_frame()
    clip = retarget(stride_clip(frame, WALKS[3]), humanoid_of(frame), humanoid)
    return humanoid.skins(clip.pose), clip.seconds


def _placement(gait: MeasuredGait, walk: MeasuredGait, heading: complex) -> Floats:
    """The walk stands over the middle of its footprints. Other cycles keep the body where it has it."""
    feet = on_plan(walk.points[:, walk.feet]).mean(axis=0) / heading
    lead = complex(np.ptp(feet.real) / 2 + feet.real.min(), np.ptp(feet.imag) / 2 + feet.imag.min())
    lead -= complex(on_plan(walk.points).mean()) / heading
    facing = heading if gait is walk else _heading_beside(gait, walk, heading)
    middle = on_plan(gait.points).mean() + lead * facing
    return turning(float(np.angle(FORWARD / facing))) @ shifting(
        -np.array([middle.real, middle.imag, gait.ground])
    )


def _invertible(skins: Floats) -> Floats:
    """Animators hide a part by scaling its bone to zero. Local poses need a little of it left."""
    flat = np.abs(np.linalg.det(skins)) < 1e-12
    return skins + flat[..., None, None] * np.diag([1e-4, 1e-4, 1e-4, 0])


def _heading(walk: MeasuredGait, overrides: Overrides) -> complex:
    if overrides.facing in HEADINGS:
        return HEADINGS[overrides.facing]
    return _snapped(walk.travel / walk.stride, FORWARD, SNAP) if walk.walks else FORWARD


def _heading_beside(gait: MeasuredGait, walk: MeasuredGait, heading: complex) -> complex:
    """Captured clips each face their own way. Clips that were keyed together face one way exactly."""
    if gait.walks and walk.walks:
        return _snapped(heading * np.exp(1j * np.angle(gait.travel / walk.travel)), heading, SNAP)
    turn = turn_between(walk.points.mean(axis=0), gait.points.mean(axis=0))
    return heading * np.exp(1j * turn) if abs(turn) > np.radians(35) else heading


def _snapped(direction: complex, axis: complex, within: float) -> complex:
    """The axis or one at right angles to it, if the direction is that near."""
    near = [
        axis * 1j**quarter for quarter in range(4) if abs(np.angle(direction / axis / 1j**quarter)) < within
    ]
    return near[0] if near else direction


def _believable_height(walk: MeasuredGait) -> tuple[float, list[str]]:
    mean = on_plan(walk.points).mean(axis=0) * np.exp(-1j * np.angle(walk.travel or FORWARD))
    feet = on_plan(walk.points[:, walk.feet]).mean(axis=0) * np.exp(-1j * np.angle(walk.travel or FORWARD))
    # Two feet share one place on average. Four stand at the ends of a body.
    long = np.ptp(feet.real) > 0.35 * walk.height and np.ptp(mean.real) > 0.6 * walk.height
    stature = FOUR_LEGS if long else UPRIGHT
    if stature.kept[0] <= walk.height <= stature.kept[1]:
        return walk.height, []
    for unit, metres in UNITS.items():
        if stature.converted[0] <= walk.height * metres <= stature.converted[1]:
            return walk.height * metres, [f"It came {walk.height:.4g} m tall, which was read as {unit}."]
    return stature.usual, [f"It came {walk.height:.4g} m tall, and was brought to {stature.usual} m."]


def _rest_placement(body: SkinnedMesh, walk: Floats) -> Floats:
    """Stand the rest pose where the walk is. It may have been bound elsewhere, or at another size."""
    markers = body.thinned(6)
    mean_pose = markers.posed(walk).mean(axis=0)
    rotation = stood_up(markers, mean_pose)
    if np.abs(np.round(rotation) - rotation).max() < 0.25:
        rotation = np.round(rotation)
    placement = np.eye(4)
    volumes = np.abs(np.linalg.det(walk[:, markers.bones[:, 0]]))
    placement[:3, :3] = rotation * np.cbrt(np.median(volumes[volumes >= 1e-6 * volumes.max()]) or 1.0)
    standing = moved(placement, body.vertices)
    placement[:2, 3] = (mean_pose.mean(axis=0) - moved(placement, markers.vertices).mean(axis=0))[:2]
    placement[2, 3] = -standing[:, 2].min()
    return placement


def _mid_stance(path: Floats) -> int:
    """The pose halfway between a foot's foremost place and its hindmost."""
    front, back = path[:, 1].argmin(), path[:, 1].argmax()
    return int(front + (back - front) % len(path) // 2)


def _grounding(points: Floats, height: float, *, leaps: bool) -> Floats:
    """Lift each pose that sinks into the ground, and lower each that floats, unless the clip leaps."""
    lowest = points[..., 2].min(axis=1)
    allowed = np.clip(lowest, -SINK * height, np.inf if leaps else SINK * height)
    return shifting((allowed - lowest)[:, None] * np.array([0.0, 0.0, 1.0]))
