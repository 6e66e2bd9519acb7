"""A crowd that plays a file. Its object carries the recording: move or turn it, and Generate again."""

from dataclasses import replace

import bpy
import numpy as np
from bpy import props

from ....core import limits
from ....core.engines.crowd import Outcome
from ....core.errors import InputError
from ....core.formats.recordings import FRAME_RATE, RADIUS, UNIT, Recording, reading_recording
from ....core.nav.build import build_site
from ....core.tracks import SHEEREST, SLOPES, Tracks
from ....core.work import Work, portion
from ...scene.crowds import site_owner
from ...scene.part import EnginePart
from ...scene.properties import RELATIVE, exact
from ...scene.stage import Stage, sought
from ...scene.store import usable_tracks
from ...site.evaluated import world_matrix
from ...site.reading import read_plan

CASTING = ("look", "character", "rig", "locked")


class ReadingOptions:
    fps: props.FloatProperty(
        name="Frame Rate",
        description="Frames a second of the recording. At 0 it is taken from the file's header",
        min=0,
        max=FRAME_RATE.high,
        step=100,
        options=set(),
    )
    unit: props.EnumProperty(
        name="Unit",
        description="What the file's coordinates are in",
        items=[
            ("auto", "Automatic", "From the file's header, or else from the walking pace"),
            *((unit, name, f"The file is in {name.lower()}") for unit, name in UNIT.options.items()),
        ],
        options=set(),
    )


class PASSERBY_PG_recording(bpy.types.PropertyGroup, ReadingOptions):
    path: props.StringProperty(
        name="File",
        description="Generate reads it again. The people stay in the .blend without it",
        subtype="FILE_PATH",
        options=RELATIVE,
    )
    skip: props.FloatProperty(
        name="Start At",
        description="The moment of the recording that plays at the scene's first frame",
        min=0,
        max=limits.DURATION,
        step=100,
        unit="TIME_ABSOLUTE",
        options=set(),
    )
    radius: props.FloatProperty(
        name="Radius (m)",
        description="How wide a berth other crowds give these people. At 0 it is the file's, or else 0.2 m",
        min=0,
        max=RADIUS.high,
        options=set(),
    )


def playing(stage: Stage, crowd: bpy.types.Object) -> Work[Outcome]:
    settings = crowd.passerby.recording
    if not settings.path:
        raise InputError("no recording is chosen. Pick a file in the Recording panel.")
    work = reading_recording(
        sought(settings.path),
        fps=exact(settings.fps) or None,
        unit=None if settings.unit == "auto" else settings.unit,
        radius=exact(settings.radius) or None,
    )
    recording = yield from portion(work, 0.0, 0.5)
    return (yield from portion(staged(stage, crowd, recording), 0.5, 1.0))


def staged(stage: Stage, crowd: bpy.types.Object, recording: Recording) -> Work[Outcome]:
    tracks = _carried(stage, crowd, _from(recording.tracks, exact(crowd.passerby.recording.skip)))
    tracks, notes = _recast(crowd, tracks), recording.notes
    owner = stage.present(site_owner(crowd), "crowd whose site is shared,")
    site = owner.passerby.site
    if site.ground or site.ground_collection:
        plan = yield from portion(read_plan(stage, owner), 0.1, 0.2)
        built = yield from portion(build_site(plan), 0.2, 0.6)
        tracks = yield from portion(built.ground.draping(tracks), 0.6, 1.0)
    if late := int((tracks.born >= stage.duration).sum()):
        last = int(np.ceil(stage.frame(float(tracks.gone.max()))))
        notes += (f"{late:,} come after the last frame. To see them all, end the scene at frame {last}.",)
    return Outcome(tracks=tracks, summary=recording.summary, warnings=notes)


def _recast(crowd: bpy.types.Object, tracks: Tracks) -> Tracks:
    """Whoever was given a character or a rig keeps it when the file is read again."""
    before = usable_tracks(crowd)
    before = before.select(before.trait("locked") > 0)
    _, now, then = np.intersect1d(tracks.ids, before.ids, return_indices=True)
    traits = {name: tracks.trait(name).copy() for name in CASTING if len(now)}
    for name, values in traits.items():
        values[now] = before.trait(name)[then]
    return tracks.with_traits(**traits)


def _from(tracks: Tracks, start: float) -> Tracks:
    if not start:
        return tracks
    rest = tracks.between(start, np.inf)
    if not len(rest):
        raise InputError(
            f"the recording ends after {tracks.gone.max():.1f} s. Set Start At to less than that."
        )
    return replace(rest, time=rest.time - start)


def _carried(stage: Stage, crowd: bpy.types.Object, tracks: Tracks) -> Tracks:
    matrix = world_matrix(stage, crowd).astype(float)
    states = dict(tracks.states)
    if "facing" in states:
        x, y = matrix[:2, :2] @ np.stack([np.cos(states["facing"]), np.sin(states["facing"])])
        states["facing"] = np.where(states["facing"] < 0, -1.0, np.arctan2(y, x) % (2 * np.pi))
    if not states.keys().isdisjoint(SLOPES):
        east, north = (
            np.outer(tracks.state(name), matrix[:3, 2]) + matrix[:3, axis] for axis, name in enumerate(SLOPES)
        )
        normal = np.cross(east, north).T
        slopes = -normal[:2] / np.where(normal[2] == 0, np.inf, normal[2])
        states |= dict(zip(SLOPES, np.clip(slopes, -SHEEREST, SHEEREST), strict=True))
    position = tracks.position @ matrix[:3, :3].T + matrix[:3, 3] * stage.metres
    return replace(tracks, position=position, states=states)


ABOUT = "People whose paths were recorded or simulated elsewhere"
RECORDING = EnginePart("recording", PASSERBY_PG_recording, about=ABOUT)
