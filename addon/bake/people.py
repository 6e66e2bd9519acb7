"""The built-in people as characters."""

from functools import cache, partial

from ...core.anim.actions.registry import action_clip
from ...core.anim.people.body import build_body
from ...core.anim.people.frame import Frame
from ...core.anim.people.gaits import RUNS, WALKS, stride_clip
from ...core.anim.people.loft import SURFACES
from ...core.anim.people.models import EDITION, MODELS, Model
from ...core.work import Progress, Work
from .character import Character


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
        skin=partial(build_body, frame),
        materials=lambda: SURFACES,
        walks=tuple(stride_clip(frame, gait) for gait in WALKS),
        runs=tuple(stride_clip(frame, gait) for gait in RUNS),
        idle=action_clip(frame, "idle"),
        perform=lambda make: make(frame),
        humanoid={name: number for number, name in enumerate(frame.names)},
        age=model.age,
        weight=model.share,
    )
