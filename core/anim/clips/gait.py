"""What a cycle does on the ground, judged from the body's lowest points: no bone need be called a foot."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..rotations import nearest_rotation
from ..skin import SkinnedMesh

SOLE = 0.006  # of the height: points this near to a pose's lowest one bear the weight
CONTACT = 0.03  # of the height: a pose whose lowest point is higher than this is in the air
LEGS = 0.25  # of the height at rest
LEAST_STRIDE = 0.1  # of the height
MOST_SLIDE = 0.6


@dataclass(frozen=True, eq=False)
class MeasuredGait:
    skins: Floats  # (poses, joints, 4, 4): one cycle, on the spot
    points: Floats  # (poses, vertices, 3)
    legs: Bools  # (vertices,) those that may touch the ground
    seconds: float
    ground: float
    height: float
    travel: complex  # over the ground in one cycle, for the planted feet to stay where they are
    slide: float  # the planted foot's usual speed at that travel, as a share of the pace
    airborne: float  # the share of the cycle with no foot down
    toes: complex  # the way that the feet stick out from under the shins, which tells forwards from backwards

    @property
    def stride(self) -> float:
        return abs(self.travel)

    @property
    def pace(self) -> float:
        return self.stride / self.seconds

    @property
    def walks(self) -> bool:
        """Whether the legs carry the body anywhere. A statue that glides has no travel."""
        return self.stride > LEAST_STRIDE * self.height and self.slide < MOST_SLIDE

    @property
    def unrest(self) -> float:
        """How far the body strays from its mean pose, as a share of its height."""
        return float(np.sqrt(self.points.var(axis=0).sum(axis=1).mean())) / self.height

    @property
    def feet(self) -> Ints:
        """The points that touch the ground at some time."""
        reach = np.where(self.legs, self.points[..., 2].min(axis=0), np.inf)
        return np.flatnonzero(reach <= self.ground + CONTACT * self.height)


def measure_gait(body: SkinnedMesh, skins: Floats, seconds: float) -> MeasuredGait:
    points = body.posed(skins)
    standing = stood_up(body, points.mean(axis=0))
    legs = _legs(body, body.vertices @ standing[2])
    rise, plan = points[:, legs, 2], on_plan(points[:, legs])
    lowest = rise.min(axis=1)
    height = max(float(np.median(points[..., 2].max(axis=1) - lowest)), 1e-9 * body.size)
    ground = float(np.median(lowest[lowest <= np.percentile(lowest, 15) + CONTACT * height]))
    down = lowest <= ground + CONTACT * height
    carried = (np.roll(plan, 1, axis=0) - np.roll(plan, -1, axis=0)) * len(skins) / 2
    bearing = rise <= lowest[:, None] + SOLE * height
    # Each pose that has a foot down has one vote, shared among the points that bear the weight.
    votes = (bearing / bearing.sum(axis=1, keepdims=True) * down[:, None])[bearing]
    travel, slide = _best_travel(carried[bearing], votes)
    return MeasuredGait(
        skins=skins,
        points=points,
        legs=legs,
        seconds=seconds,
        ground=ground,
        height=height,
        travel=travel,
        slide=slide,
        airborne=float(1 - down.mean()),
        toes=_toes(body.vertices[legs] @ standing.T),
    )


def on_plan(points: Floats) -> Floats:
    """Horizontal positions as complex numbers, in which a turn is a product."""
    return points[..., 0] + 1j * points[..., 1]


def turn_between(before: Floats, after: Floats) -> float:
    """The turn about the vertical that best carries one pose's points onto another's."""
    first, second = on_plan(before), on_plan(after)
    return float(np.angle(np.vdot(first - first.mean(), second - second.mean())))


def stood_up(body: SkinnedMesh, pose: Floats) -> Floats:
    """The rotation that stands the rest pose like `pose`. It may have been bound lying down or turned."""
    fit = nearest_rotation((pose - pose.mean(axis=0)).T @ body.vertices)
    # A pose leans, but a rest pose stands along some axis.
    axis = np.abs(fit[2]).argmax()
    level = fit * (np.arange(3) != axis) * np.array([[1], [1], [0]])
    level[2, axis] = np.sign(fit[2, axis])
    return nearest_rotation(level)


def _legs(body: SkinnedMesh, rise: Floats) -> Bools:
    """What is low in the rest pose. A sword, a cloak or a tail that dips below the feet is not."""
    own = body.held_by < 0
    legs = own & (rise <= rise[own].min() + LEGS * np.ptp(rise[own]))
    return legs | np.isin(body.held_by, body.bones[legs, 0])


def _toes(legs: Floats) -> complex:
    rise = (legs[:, 2] - legs[:, 2].min()) / (np.ptp(legs[:, 2]) or 1)
    soles, shins = on_plan(legs[rise < 0.15]), on_plan(legs[rise > 0.4])
    return complex(soles.mean() - shins.mean()) if len(shins) else 0j


def _best_travel(carried: Floats, votes: Floats) -> tuple[complex, float]:
    """The travel at which planted feet usually slip least for the pace, and how much they do."""
    travels = _geometric_median(carried, votes) * np.linspace(0.85, 1.25, 41)
    slips = np.abs(carried - travels[:, None]) / np.maximum(np.abs(travels), 1e-30)[:, None]
    order = np.argsort(slips, axis=1)
    middle = (votes[order].cumsum(axis=1) < votes.sum() / 2).sum(axis=1)
    usual = np.take_along_axis(slips, order, axis=1)[np.arange(len(slips)), middle]
    best = (usual + 0.25 * slips @ votes / votes.sum()).argmin()
    return complex(travels[best]), float(usual[best])


def _geometric_median(values: Floats, votes: Floats) -> complex:
    """Weiszfeld's iteration. A foot that skims the ground on its way forward would spoil a mean."""
    middle = np.average(values, weights=votes)
    floor = 1e-4 * np.abs(values).max() + 1e-300
    for _ in range(100):
        middle = np.average(values, weights=votes / np.maximum(np.abs(values - middle), floor))
    return complex(middle)
