"""The built-in people as characters."""

from functools import cache, partial

import bpy
import numpy as np

from ...core.anim.people.body import build_body
from ...core.anim.people.frame import Frame
from ...core.anim.people.gaits import RUNS, WALKS, stride_clip
from ...core.anim.people.idle import idle_clip
from ...core.anim.people.loft import SURFACES
from ...core.anim.people.models import EDITION, MODELS, Model
from ...core.work import Progress, Work
from .character import Character, Skin


def built_in_people() -> tuple[Character, ...]:
    return tuple(_character(model) for model in MODELS)


def making_people() -> Work[tuple[Character, ...]]:
    for number, model in enumerate(MODELS):
        _character(model)
        yield Progress(number / len(MODELS), "Making people")
    return built_in_people()


@cache
def _character(model: Model) -> Character:
    frame = Frame(model)
    return Character(
        name=model.name,
        key=f"built in {EDITION} {model.name}",
        height=model.height,
        skeleton=frame.skeleton,
        skin=partial(_skin, frame),
        walks=tuple(stride_clip(frame, gait) for gait in WALKS),
        runs=tuple(stride_clip(frame, gait) for gait in RUNS),
        idle=idle_clip(frame),
        weight=model.share,
    )


def _skin(frame: Frame, level: int) -> Skin:
    body = build_body(frame, level)
    mesh = bpy.data.meshes.new(frame.model.name)
    mesh.vertices.add(len(body.vertices))
    mesh.vertices.foreach_set("co", body.vertices.astype(np.float32).ravel())
    mesh.loops.add(len(body.corners))
    mesh.loops.foreach_set("vertex_index", body.corners.astype(np.intc))
    mesh.polygons.add(len(body.starts))
    mesh.polygons.foreach_set("loop_start", body.starts.astype(np.intc))
    mesh.polygons.foreach_set("material_index", body.surface.astype(np.intc))
    mesh.update(calc_edges=True)
    for _ in SURFACES:
        mesh.materials.append(None)
    return Skin(mesh, body.bones, body.weights, SURFACES)
