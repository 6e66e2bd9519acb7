"""The three engines, by the name that a scene file gives them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .ambient.engine import plan_ambient
from .ambient.settings import AmbientCrowd
from .crowd import Crowd, Outcome, Shot
from .work import Work


class Engine(NamedTuple):
    settings: type[Crowd]
    run: Callable[[Sequence[Any], Shot], Work[list[Outcome]]]  # one outcome for each crowd given
    shared: bool = False  # all its crowds run as one simulation, in the place of the first


ENGINES = {
    "ambient": Engine(AmbientCrowd, plan_ambient),
}
