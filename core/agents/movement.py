"""The end of a step: everyone moves at once, as far as bodies, walls and dynamic obstacles let them."""

import numpy as np

from ..arrays import Floats, Ints, Vectors
from ..geometry.proximity import points_within
from ..nav.walls import Walls
from .contact_solver import keep_apart
from .dynamic_obstacles import Discs
from .recorder import TOLERANCE
from .state import Agents


def move_agents(
    agents: Agents,
    who: Ints | slice,
    velocity: Vectors,
    interval: float,
    walls: Walls,
    discs: Discs,
    *,
    mobility: Floats,
    clearance: Floats,
    skin: float = 0.02,
    ghosts: bool = False,
) -> Ints:
    """Set the places and velocities of `who`. Give those whom a disc left no way out.

    Arrays have an item for every agent. The options are those of `keep_apart`.
    """
    place, radius = agents.place[who], agents.radius[who]
    move = keep_apart(
        place,
        velocity[who] * interval,
        radius + TOLERANCE,  # which keeps the thinned tracks clear as well
        walls,
        discs,
        mobility=mobility[who],
        clearance=clearance[who],
        skin=skin,
        ghosts=ghosts,
    )
    place = place + move
    agents.place[who], agents.velocity[who] = place, move / interval
    if not len(discs.radius):
        return np.empty(0, np.int64)
    ends = discs.place + discs.move
    disc, body = points_within(place, ends, discs.radius + radius.max(initial=0))
    hit = np.abs(place[body] - ends[disc]) < discs.radius[disc] + radius[body] - 1e-3
    return np.arange(len(agents.place))[who][body[hit]]
