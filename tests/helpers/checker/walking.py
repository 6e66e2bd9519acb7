"""How many people there are, and how they walk. Places are x + iy."""

import numpy as np

from .people import INSTANT, flat

ENOUGH = 20  # meetings or departures, to state a share or a rate


def presence_figures(people, duration):
    moments = np.arange(0.5, duration)
    count = np.array([((people.born <= moment) & (moment <= people.gone)).sum() for moment in moments])
    sizes = np.unique(people.group, return_counts=True)[1]
    figures = {
        "people": len(people),
        "on_stage_mean": count.mean(),
        "on_stage_min": count.min(),
        "on_stage_max": count.max(),
        "on_stage_last": count[-1],
        "group_shares": [round((sizes == size).mean(), 3) for size in range(1, max(sizes.max(), 5) + 1)],
    }
    exits = np.sort(people.gone[people.gone < duration - INSTANT])
    if len(exits) >= ENOUGH:
        first, last = len(exits) // 10, 9 * len(exits) // 10 - 1
        figures["outflow"] = (last - first) / max(exits[last] - exits[first], INSTANT)
    return figures


def gait_figures(people):
    """But for the top speed, from the one-second strides of those who make three or more, at a walk."""
    lasts, lengths = np.diff(people.time), np.abs(np.diff(flat(people.position)))
    legs = people.legs[lasts[people.legs] > 0.01]  # in a shorter one, rounding passes for speed
    figures = {"speed_top": (lengths[legs] / lasts[legs]).max(initial=0.0)}
    walks = [
        np.diff(flat(people.places(person, np.arange(born, gone).clip(max=gone))))
        for person, (born, gone) in enumerate(zip(people.born, people.gone, strict=True))
    ]
    walks = [strides for strides in walks if len(strides) >= 3 and np.abs(strides).mean() >= 0.5]
    if not walks:
        return figures
    this, then = np.concatenate([walk[:-1] for walk in walks]), np.concatenate([walk[1:] for walk in walks])
    under_way = np.minimum(np.abs(this), np.abs(then)) > 0.3
    if not under_way.any():
        return figures
    speeds = [np.abs(walk).mean() for walk in walks]
    quarter = np.round(np.angle(np.concatenate(walks), deg=True) / 90) % 4
    shares = np.array([(quarter == way).mean() for way in range(4)])
    against = shares[(shares.argmax() + 2) % 4]
    return figures | {
        "speed_mean": np.mean(speeds),
        "speed_spread": np.std(speeds),
        "turn_p95": np.quantile(np.abs(np.angle(then[under_way] / this[under_way], deg=True)), 0.95),
        "surge_p95": np.quantile(np.abs(np.abs(then) - np.abs(this)), 0.95),
        "detour_median": np.median([np.abs(walk).sum() / max(abs(walk.sum()), 1e-9) for walk in walks]),
        "rarest_direction": shares.min(),
        "two_way": against / (against + shares.max()),
    }


def passing_figures(people, duration):
    """Over up to 120 half seconds: on which side those who walk opposite ways draw level."""
    moments = np.linspace(0, duration - 0.5, min(int(2 * duration), 120))
    offsets = []
    for starts, ends in zip(people.film(moments), people.film(moments + 0.5), strict=True):
        walks = np.abs(ends - starts) > 0.25
        starts, ends = starts[walks], ends[walks]
        heading = (ends - starts) / np.abs(ends - starts)
        me, you = np.nonzero(np.triu(np.abs(ends - ends[:, None]) <= 3, 1))
        # As I see you: ahead is real, and left is imaginary.
        before, after = (starts[you] - starts[me]) / heading[me], (ends[you] - ends[me]) / heading[me]
        passed = ((heading[you] / heading[me]).real < -0.8) & (before.real > 0) & (after.real <= 0)
        offsets += ((before + after).imag[passed] / 2).tolist()
    on_left = [offset > 0 for offset in offsets if abs(offset) < 2]
    return {"keep_right": np.mean(on_left)} if len(on_left) >= ENOUGH else {}


def seam(people, duration):
    opening, closing = (places[~np.isnan(places)] for places in people.film([0, duration]))
    if not len(opening) or len(opening) != len(closing):
        return np.inf
    return max(np.abs(closing - place).min() for place in opening)
