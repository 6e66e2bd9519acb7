"""Who sits where, and how they get there."""

from itertools import combinations, groupby

import numpy as np

from .people import flat


def seat_figures(people):
    visits = {}
    longest = 0.0
    for (_, seat), legs in groupby(people.legs, lambda leg: (people.owner[leg], people.seat[leg])):
        if seat < 0:
            continue
        legs = np.array(list(legs))
        visits.setdefault(seat, []).append((people.time[legs[0]], people.time[legs[-1] + 1]))
        steps = np.abs(flat(people.position[legs + 1] - people.position[legs]))
        sits = np.where(steps < 1e-3, people.time[legs + 1] - people.time[legs], 0).argmax()
        longest = max(longest, steps[:sits].sum(), steps[sits:].sum())
    if not visits:
        return {}
    shared = sum(
        any(max(one[0], other[0]) < min(one[1], other[1]) for one, other in combinations(spans, 2))
        for spans in visits.values()
    )
    return {
        "sitters": len(np.unique(people.owner[people.seat >= 0])),
        "seats_used": len(visits),
        "seats_shared": shared,
        "seat_way": longest,
    }
