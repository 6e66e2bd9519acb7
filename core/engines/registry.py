"""The engines, by the name that a scene file gives them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..work import Work
from .ambient.engine import plan_ambient
from .ambient.settings import AmbientCrowd
from .audience.engine import place_audience
from .audience.settings import AudienceCrowd
from .crowd import Crowd, Outcome, Shot
from .flow.engine import simulate_flow
from .flow.settings import FlowCrowd
from .teams.engine import simulate_teams
from .teams.settings import TeamsCrowd


class Engine(NamedTuple):
    settings: type[Crowd]
    run: Callable[[Sequence[Any], Shot], Work[list[Outcome]]]  # one outcome for each crowd given
    shared: bool = False  # all its crowds run as one simulation, in the place of the first


ENGINES = {
    "ambient": Engine(AmbientCrowd, plan_ambient),
    "flow": Engine(FlowCrowd, simulate_flow, shared=True),
    "teams": Engine(TeamsCrowd, simulate_teams, shared=True),
    "audience": Engine(AudienceCrowd, place_audience),
}
