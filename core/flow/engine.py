"""The flow engine."""

from collections.abc import Sequence

from ..crowd import Outcome, Shot
from ..work import Work
from .settings import FlowCrowd


def simulate_flow(crowds: Sequence[FlowCrowd], shot: Shot) -> Work[list[Outcome]]:
    raise NotImplementedError
