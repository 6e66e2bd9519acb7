"""The end of a step: everyone moves at once, as far as bodies, walls and dynamic obstacles let them."""

import numpy as np

from ..arrays import Floats, Ints, Vectors
from ..geometry.proximity import points_within
from ..geometry.vectors import as_rows
from ..nav.site import Site
from .contact_solver import keep_apart
from .dynamic_obstacles import Discs
from .recorder import TOLERANCE
from .state import Agents, pick


def move_agents(
    agents: Agents,
    who: Ints | slice,
    velocity: Vectors,
    interval: float,
    site: Site,
    discs: Discs,
    *,
    mobility: Floats,
    clearance: Floats,
    skin: float = 0.02,
    ghosts: bool = False,
) -> Ints:
    """Set the places, heights and velocities of `who`. Give those whom a disc left no way out.

    Arrays have an item for every agent. The options are those of `keep_apart`.
    """
    place, radius = agents.place[who], agents.radius[who]
    move = keep_apart(
        place,
        velocity[who] * interval,
        radius + TOLERANCE,  # which keeps the thinned tracks clear as well
        site.enclosure,
        discs,
        mobility=mobility[who],
        clearance=clearance[who],
        skin=skin,
        ghosts=ghosts,
        z=pick(agents.z, who),
    )
    place = place + move
    agents.place[who], agents.velocity[who] = place, move / interval
    if agents.z is not None:
        agents.z[who] = site.ground.level(as_rows(place), agents.z[who])
    if not len(discs.radius):
        return np.empty(0, np.int64)
    ends = discs.place + discs.move
    disc, body = points_within(
        place, ends, discs.radius + radius.max(initial=0), pick(agents.z, who), discs.z
    )
    hit = np.abs(place[body] - ends[disc]) < discs.radius[disc] + radius[body] - 1e-3
    return np.arange(len(agents.place))[who][body[hit]]
