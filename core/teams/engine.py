"""The teams engine."""

from collections.abc import Sequence

from ..crowd import Outcome, Shot
from ..work import Work
from .settings import TeamsCrowd


def simulate_teams(crowds: Sequence[TeamsCrowd], shot: Shot) -> Work[list[Outcome]]:
    raise NotImplementedError
