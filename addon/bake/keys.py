"""Keyframes for the bakes that give each person an object."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.tracks import Tracks
from ...core.work import Progress
from ..blender.names import person_stem
from .inputs import BakeInputs

KEY_GAP = 0.018  # frames: Blender treats keys that are closer than a hundredth as one
CONSTANT, LINEAR = 0, 1  # Keyframe.interpolation


def write_keys(curve: bpy.types.FCurve, frames: Floats, values: Floats, interpolation: int = LINEAR) -> None:
    keys = curve.keyframe_points
    keys.add(len(frames))
    points = np.empty((len(frames), 2), np.float32)
    points[:, 0], points[:, 1] = frames, values
    # `update` would place the handles too, but it also merges keys that are a hundredth of a frame apart.
    for field in ("co", "handle_left", "handle_right"):
        keys.foreach_set(field, points.ravel())
    keys.foreach_set("interpolation", [interpolation] * len(frames))


class Channel:
    """Up to three values for everyone, thinned to the keys that matter."""

    def __init__(self, job: BakeInputs, columns: Sequence[Floats], tolerance: float) -> None:
        tracks = job.motion.tracks
        values = np.zeros((len(tracks.time), 3))
        values[:, : len(columns)] = np.transpose(columns)
        self._thin: Tracks = replace(tracks, position=values, states={}).thinned(tolerance)
        self._frames, self._columns = job.frames(self._thin.time), len(columns)

    def of(self, person: int) -> tuple[Floats, Floats]:
        """Frames, and a row of values for each column."""
        rows = slice(self._thin.starts[person], self._thin.starts[person + 1])
        return self._frames[rows], self._thin.position[rows, : self._columns].T


class Keyer:
    """Gives people's objects their places, their times on stage, and the properties that shaders read."""

    def __init__(self, job: BakeInputs) -> None:
        self.job, self.tracks = job, job.motion.tracks
        self.location = Channel(job, list(self.tracks.position.T * job.metre), 1e-5 * job.metre)
        self.yaw = Channel(job, [job.motion.heading + np.pi / 2], np.radians(0.5))
        self.frames = job.frames(self.tracks.time)
        self.shown = {"hide_viewport": job.on_stage(), "hide_render": job.in_render()}
        self.states = {name: self.tracks.state(name) for name in ("team", "leader")}
        self.states |= self.tracks.states

    def people(self, stage: str, every: int) -> Iterator[tuple[int, str, Progress | None]]:
        """Each person's index and name, now and then with a report."""
        for person, number in enumerate(self.tracks.ids):
            report = None if person % every else Progress(person / len(self.tracks), stage)
            yield person, f"{person_stem(self.job.name)} {number:04d}", report

    def action(self, name: str) -> bpy.types.Action:
        return self.job.ledger.named(bpy.data.actions.new(name), name)

    def key(
        self,
        owner: bpy.types.Object,
        action: bpy.types.Action,
        path: str,
        index: int,
        frames: Floats,
        values: Floats,
        interpolation: int = LINEAR,
    ) -> None:
        if owner.animation_data is None:
            owner.animation_data_create().action = action
        write_keys(
            action.fcurve_ensure_for_datablock(owner, path, index=index), frames, values, interpolation
        )

    def place(self, owner: bpy.types.Object, action: bpy.types.Action, person: int) -> None:
        frames, location = self.location.of(person)
        for axis, values in enumerate(location):
            self.key(owner, action, "location", axis, frames, values)
        frames, (yaw,) = self.yaw.of(person)
        self.key(owner, action, "rotation_euler", 2, frames, yaw)
        owner.location, owner.rotation_euler.z = location[:, 0], yaw[0]

    def show(self, owner: bpy.types.Object, action: bpy.types.Action, person: int) -> None:
        """Hidden outside the person's time on stage."""
        for path, (first, last) in self.shown.items():
            frames = np.array([first[person] - 1, first[person], last[person] + KEY_GAP])
            self.key(owner, action, path, 0, frames, np.array([1, 0, 1]), CONSTANT)

    def describe(self, owner: bpy.types.Object, action: bpy.types.Action, person: int) -> None:
        for name, values in self.job.attributes.items():
            owner[name] = values[person].tolist()
        rows = slice(self.tracks.starts[person], self.tracks.starts[person + 1])
        for name, values in self.states.items():
            owner[name] = float(values[rows.start])
            changes = np.flatnonzero(np.diff(values[rows], prepend=np.inf))
            if len(changes) > 1:
                self.key(
                    owner,
                    action,
                    f'["{name}"]',
                    0,
                    self.frames[rows][changes],
                    values[rows][changes],
                    CONSTANT,
                )
