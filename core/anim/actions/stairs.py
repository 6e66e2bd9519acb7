"""Climbing and descending, one step to a tread.

The root moves upright along the line through the middles of the treads. At the start of a cycle it is on the
tread that the left foot stands on.
"""

from functools import lru_cache

import numpy as np

from ...arrays import Floats
from ..people.frame import ANKLE, BALL, HEEL, HIP, SIDES, TOE, Arm, Foot, Frame, Trunk, footing, turned
from ..rotations import ease
from ..skeleton import Clip
from .steps import CYCLE, foot_phases, settle_hips

PLANTED = 0.6  # of a cycle
TIP, BACK = TOE - 0.006, HEEL + 0.008  # of the shoe
CLEAR = 0.025  # of a riser
TOES_OUT = np.radians(8)


@lru_cache(maxsize=256)
def stair_clip(frame: Frame, riser: float, tread: float) -> Clip:
    """In metres; the riser is negative on the way down. The stride is the level distance of two treads."""
    rise, run = riser / frame.scale, tread / frame.scale
    feet = [_foot(frame, rise, run, sign) for sign in SIDES.values()]
    angle, up = 2 * np.pi * CYCLE, riser > 0
    over_left, left_ahead, still = np.cos(angle - 0.1), -np.sin(angle), 0 * angle
    stoop = np.radians(frame.model.stoop)
    lean = np.radians((9.5 if up else 1.5) + 1.3 * np.cos(2 * angle + 1.8))
    trunk = Trunk(
        np.column_stack([0.026 * over_left, still + (0.035 if up else 0.04), still]),
        turned(-0.06 * left_ahead, 0.9 * lean, (-0.06 if up else 0.06) * left_ahead - 0.02 * over_left),
        turned(0.05 * left_ahead, lean + 1.2 * stoop, 0.03 * over_left),
        turned(still, (0.14 if up else 0.3) + 0.3 * stoop + 0.012 * np.cos(2 * angle + 0.8)),
    )
    settle_hips(frame, trunk, feet, HIP + 0.02)
    reach = (0.2 if up else 0.1) * frame.model.swing
    arms = [
        Arm(
            0.4 * lean + stoop - 0.08 + sign * reach * np.sin(angle - 0.2),
            frame.splay + (0.02 if up else 0.07),
            0.4 + 0.7 * sign * reach * np.sin(angle - 0.6),
            0.2,
        )
        for sign in SIDES.values()
    ]
    arms, trunk = frame.carrying(arms, trunk)
    return Clip(pose=frame.pose(trunk, feet, arms), seconds=1.15 if up else 1.0, stride=2 * tread)


def _foot(frame: Frame, rise: float, run: float, sign: int) -> Foot:
    since, swing = foot_phases(sign, PLANTED)
    # In the middle of the tread. On a shallow one, the end that is away from the riser hangs over.
    y = -(TIP + BACK) / 2
    if rise > 0:
        y = max(y, CLEAR - run / 2 - TIP)
        ahead = ease((swing - 0.1) / 0.9) - 0.05 * np.sin(np.pi * np.minimum(swing / 0.4, 1)) ** 2
        height = 2 * rise * ease(swing**0.75 / 0.8) + 0.03 * np.sin(np.pi * swing**1.5)
        pitch = 36 * (ease((since - 0.1) / 0.24) - ease((since - 0.38) / 0.28))
    else:
        y = min(y, run / 2 - CLEAR - BACK)
        ahead = ease(swing / 0.9)
        height = 2 * rise * ease((swing - 0.22) / 0.78) + 0.03 * np.sin(np.pi * swing**0.7)
        # The heel rises as the body sinks past it, and the toes reach down for the next tread.
        pitch = (
            36 * ease((since - 0.06) / 0.28) - 14 * ease(swing / 0.6) + 22 * (1 - ease((since + 0.3) / 0.14))
        )
    x = sign * (0.08 + 0.012 * frame.model.girth + 0.01 * np.sin(np.pi * swing))
    ground = np.column_stack([x, y - 2 * run * ahead, height])
    foot = footing(ground, sign * TOES_OUT + 0 * x, np.radians(pitch))
    foot = foot._replace(toe_pitch=0.7 * foot.pitch * np.sin(np.pi * swing))
    foot.ankle[:, 2] += _lacking(foot, swing, rise, run)
    return foot._replace(ankle=foot.ankle - np.outer(2 * since, (0, -run, rise)))


def _lacking(foot: Foot, swing: Floats, rise: float, run: float) -> Floats:
    """How much higher a swinging foot must go for its whole sole to pass over the nosings."""
    along = np.linspace(BACK, BALL, 8)[:, None]
    y: Floats = along * np.cos(foot.pitch) + ANKLE * np.sin(foot.pitch)
    z: Floats = along * np.sin(foot.pitch) - ANKLE * np.cos(foot.pitch)
    toes = np.array([[0.5], [1]]) * (TIP - BALL)
    y = foot.ankle[:, 1] + np.vstack([y, y[-1] + toes * np.cos(foot.toe_pitch)])
    z = foot.ankle[:, 2] + np.vstack([z, z[-1] + toes * np.sin(foot.toe_pitch)])
    under = rise * np.round((np.sign(rise) * 0.6 * CLEAR - y) / run)
    lacking = np.maximum(under - z, 0).max(axis=0) * (swing > 0)
    # Spread over the neighbouring poses, so that the foot does not jerk.
    spread = [np.roll(lacking, shift) * np.exp(-((shift / 3.3) ** 2)) for shift in range(-7, 8)]
    return np.maximum(lacking, np.max(spread, axis=0) * ease(6 * swing) * ease(6 - 6 * swing))
