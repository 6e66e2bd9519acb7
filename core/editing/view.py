"""What the camera sees, and tracks cut down to that."""

import math

import numpy as np

from ..arrays import Bools, Floats, Ints, count_up
from ..geometry.approach import STOREY
from ..geometry.plane import interpolate, length, midpoints_every
from ..nav.site import Ground, Site
from ..tracks import Tracks
from ..work import Progress, Work
from .settings import Camera

TICK = 1 / 24  # seconds between two poses of a moving camera, besides those of its keys
MOST_TICKS = 50_000
GLIMPSE = 0.125  # seconds between looks at a person
LEAD = 0.5  # seconds for which someone is there before they come into view, and after they leave it
GLIMPSES_AT_ONCE = 60_000
BODY = 0.4  # metres from someone's middle to their farthest hand or foot
AT_DOOR = 5.0  # radii from a door within which people appear and vanish


class CameraView:
    """The camera's frustum through the shot. Nothing hides anyone: a wall in between does not count."""

    def __init__(self, camera: Camera, ground: Ground, duration: float) -> None:
        self.camera, self._ground = camera, ground
        keyed = np.array([key.time for key in camera.keys])
        self._times = keyed
        if len(keyed) > 1:
            ticks = np.linspace(0.0, duration, min(math.ceil(duration / TICK), MOST_TICKS) + 1)
            self._times = np.union1d(ticks, keyed)
        self._planes = _planes(camera, self._times)

    def seen(self, times: Floats, places: Floats, margin: float | None = None) -> Bools:
        """Whether someone at each time and (x, y) or (x, y, z) is in frame, or within the margin of it."""
        if not len(times):
            return np.zeros(0, bool)
        reach = BODY + (self.camera.margin if margin is None else margin)
        if places.shape[1] == 2 or not self._ground.is_stacked:
            places = np.column_stack([places[:, :2], self._ground.height(places[:, :2])])
        feet = np.column_stack([places, np.ones(len(places))])
        normals = self._planes[..., :3]
        # Each plane moves out to meet the nearest point of an upright cylinder on the feet.
        allowance = reach * length(normals) + self.camera.height * np.maximum(normals[..., 2], 0.0)
        if len(self._times) == 1:
            return (feet @ self._planes[0].T + allowance[0] >= 0).all(axis=1)
        later = np.clip(self._times.searchsorted(times), 1, len(self._times) - 1)
        inside = [
            (np.einsum("npk,nk->np", self._planes[tick], feet) + allowance[tick] >= 0).all(axis=1)
            for tick in (later - 1, later)
        ]
        return inside[0] | inside[1]

    def trimming(self, tracks: Tracks) -> Work[Tracks]:
        """Without those who are never seen, and without the unseen start and end of everyone else."""
        first, last = np.full(len(tracks), np.inf), np.full(len(tracks), -np.inf)
        # Between the ticks of a fast pan a long lens moves on by more than its own width.
        step = GLIMPSE if len(self._times) == 1 else TICK
        counts = ((tracks.gone - tracks.born) / step).astype(np.int64) + 2
        cuts = np.flatnonzero(np.diff(counts.cumsum() // GLIMPSES_AT_ONCE)) + 1
        for people in np.split(np.arange(len(tracks)), cuts):
            yield Progress(people[:1].sum() / max(len(tracks), 1), "Looking through the camera")
            which, glimpse = count_up(counts[people])
            who = people[which]
            times = np.minimum(tracks.born[who] + glimpse * step, tracks.gone[who])
            seen = self.seen(times, places_at(tracks, who, times))
            np.minimum.at(first, who[seen], times[seen])
            np.maximum.at(last, who[seen], times[seen])
        # The gait's phase then stays what it would have been, and so does the look.
        return tracks.with_traits(walked=tracks.trait("walked")).between(first - LEAD, last + LEAD)

    def entrances_in_frame(self, site: Site) -> list[str]:
        """The names of those that are in frame at some time and are no door, and so go partly unused."""
        times, names = self._times[:: len(self._times) // 100 + 1], []
        for entrance in site.entrances:
            gates = entrance.lines
            _, sills = midpoints_every(gates[:, 0], gates[:, 1], float(entrance.widths.sum()) / 50)
            seen = self.seen(times.repeat(len(sills)), np.tile(sills, (len(times), 1)), margin=0.0)
            if seen.any() and not entrance.door:
                names.append(entrance.name)
        return names

    def pops(self, tracks: Tracks, site: Site, duration: float) -> tuple[Ints, Floats]:
        """Who appears or vanishes in frame in mid-shot, away from a door, and when."""
        rows = np.concatenate([tracks.starts[:-1], tracks.starts[1:] - 1])
        rows = rows[(tracks.time[rows] > 1e-3) & (tracks.time[rows] < duration - 1e-3)]
        rows = rows[self.seen(tracks.time[rows], tracks.position[rows], margin=0.0)]
        for door in (entrance for entrance in site.entrances if entrance.door):
            place = tracks.position[rows]
            elsewhere = site.is_stacked & (np.abs(place[:, 2] - door.level) > STOREY)
            rows = rows[
                elsewhere | (door.distance(place[:, :2]) > AT_DOOR * tracks.radius[tracks.owner[rows]])
            ]
        return tracks.owner[rows], tracks.time[rows]


def places_at(tracks: Tracks, people: Ints, times: Floats) -> Floats:
    """The (x, y, z) of each of `people` at their own time."""
    rows = tracks.rows_at(people, times)
    share = (times - tracks.time[rows]) / (tracks.time[rows + 1] - tracks.time[rows])
    before = tracks.position[rows]
    return before + (tracks.position[rows + 1] - before) * share[:, None]


def _axes(ahead: Floats, up: Floats) -> tuple[Floats, Floats, Floats]:
    """Unit vectors to the right, up and ahead in the picture. Looking along `up`, north is up."""
    ahead = ahead / np.maximum(np.linalg.norm(ahead, axis=1, keepdims=True), 1e-12)
    right = np.cross(ahead, up)
    for spare in ((0.0, 1.0, 0.0), (0.0, 0.0, 1.0)):
        right = np.where(np.linalg.norm(right, axis=1, keepdims=True) > 1e-9, right, np.cross(ahead, spare))
    right /= np.maximum(np.linalg.norm(right, axis=1, keepdims=True), 1e-12)
    return right, np.cross(right, ahead), ahead


def poses(camera: Camera, times: Floats) -> list[Floats]:
    """Position, right, up, ahead, shift, far, lens and width (0 for perspective): a row for each time."""
    rows = [
        [key.time, *key.position, *key.target, *key.up, *key.shift, key.far, key.lens, key.width or 0.0]
        for key in camera.keys
    ]
    table = np.array(rows)
    columns = interpolate(times, table[:, 0], table[:, 1:])
    eye, target, up, *optics = np.split(columns, [3, 6, 9, 11, 12, 13], axis=1)
    return [eye, *_axes(target - eye, up), *optics]


def _planes(camera: Camera, times: Floats) -> Floats:
    """(times, 6, 4): the sides of the frustum, each positive within."""
    eye, right, up, ahead, shift, far, lens, width = poses(camera, times)
    spread = np.where(width > 0, 0.0, 36 / lens)  # how much wider the view is for each metre ahead
    sides = [(ahead, 0 * far), (-ahead, far)]
    for axis, half, middle in ((right, 0.5, shift[:, :1]), (up, 0.5 / camera.aspect, shift[:, 1:])):
        for sign in (1, -1):
            edge = half + sign * middle
            sides.append((ahead * edge * spread - sign * axis, edge * width))
    return np.stack(
        [np.hstack([normal, gap - (normal * eye).sum(axis=1, keepdims=True)]) for normal, gap in sides],
        axis=1,
    )
