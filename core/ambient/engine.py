from collections.abc import Sequence

from ..crowd import Outcome, Shot
from ..work import Work
from .settings import AmbientCrowd


def plan_ambient(crowds: Sequence[AmbientCrowd], shot: Shot) -> Work[list[Outcome]]:
    raise NotImplementedError
