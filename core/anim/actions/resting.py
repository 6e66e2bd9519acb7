"""Standing about and sitting, and the way between the two."""

import numpy as np

from ...arrays import Floats
from ..people.models import CHILD, OLD
from ..rotations import ease
from ..skeleton import Clip
from .performance import HEEL_UP, LEFT, OUT, PITCH, RIGHT, ROLL, Performance, Staging, X, Y, Z, arc, hand

SIT_SECONDS = 1.7
# Left, then right.
FOLDED = hand(-11, 15, 116, 52, -8, 32), hand(-10, 20.5, 120, 56, -22, 38)
CLASPED = hand(2, 15, 93, 48, -20, 14), hand(1, 18.5, 94, 48, -20, 18)
BEHIND = hand(3, -15.5, 91, 20, -60, 10), hand(2, -19, 92, 20, -60, 10)
ON_HIP = hand(17.5, 6, 99, 48, -45, -22, -10)
WATCH = hand(-2, 33, 122, 62, -55, 8)
LEVEL = (0, 0, 0)
# For each idle, the moves of the weight and of the head.
WEIGHTS = (
    ((0.5, 1.4, 0.95), (3.7, 1.4, -0.9), (6.7, 1.3, 0.2)),
    ((2.4, 1.4, 0.8), (6.0, 1.6, -0.95)),
    ((0.8, 1.8, -0.6), (4.2, 1.6, 0.6), (6.6, 1.4, 0.1)),
    ((4.4, 1.3, 0.1), (6.6, 1.4, 1.05)),
)
LOOKS = (
    ((1.2, 0.6, (30, 2, 2)), (2.6, 0.5, (12, 5, 0)), (4.1, 0.8, (-24, 0, -2)), (6.2, 0.7, LEVEL)),
    ((0.6, 0.6, (-18, 3, -4)), (2.3, 0.8, (8, 14, 0)), (4.0, 0.6, (34, -2, 3)), (6.6, 0.8, LEVEL)),
    ((0.9, 1.0, (16, -11, 0)), (3.0, 1.1, (-28, -7, -2)), (5.3, 0.6, (-8, 4, 0)), (6.9, 0.7, LEVEL)),
    ((1.5, 0.6, (8, 30, 3)), (3.2, 0.6, (-14, -1, 0)), (4.6, 0.7, (-42, -2, -2)), (6.7, 0.8, LEVEL)),
)


def fold_arms(act: Performance) -> None:
    act.hands = [act.fitted(key) for key in FOLDED]


def join_hands(act: Performance, keys: tuple[Floats, Floats] = CLASPED) -> None:
    act.hands = [act.on_pelvis(side, key) for side, key in enumerate(keys)]


def hand_on_hip(act: Performance, side: int) -> None:
    act.hands[side] = act.on_pelvis(side, ON_HIP + hand(2.5 * act.frame.model.girth, 0, 0, 0))


def in_lap(act: Performance, along: float = 0.45) -> None:
    left, right = act.on_thigh(LEFT, along), act.on_thigh(RIGHT, along)
    left[:, OUT], right[:, OUT] = 2.5, 1.5
    act.hands = [left + hand(0, 0, 0, 16, 18, 16), right + hand(0, 1, 3.5, 16, 10, 22)]


def idle(take: Staging) -> Clip:
    """Arms hanging, arms folded, hands joined, or a hand on the hip and a look at the time."""
    if take.seat:
        return sit(take)
    act, variant = Performance(take, 8, 8), take.variant
    act.shift_weight(act.keyed(WEIGHTS[variant][-1][2], *WEIGHTS[variant]))
    act.look(act.keyed(LEVEL, *LOOKS[variant]))
    act.breathe()
    free = not act.keep_hold()
    if variant == 1 and free:
        act.chest[:, PITCH] -= 2
        fold_arms(act)
    elif variant == 2 and free:
        in_front = take.frame.model.curves > 0.5 or "backpack" in take.frame.model.extras
        join_hands(act, CLASPED if in_front else BEHIND)
    elif variant == 3:
        rest = act.at_rest(LEFT)
        raised = act.spell(1.3, 3.3, 0.8, 1.0)
        act.hands[LEFT] = arc(raised, rest, hand(24, 30, 92, 30, -20), act.fitted(WATCH))
        hand_on_hip(act, RIGHT)
    return act.clip()


def sit(take: Staging) -> Clip:
    """Upright, forwards on the elbows, with legs crossed, or back with arms folded."""
    act, variant = Performance(take._replace(seat=take.seat or 0.45), 8, 6), take.variant
    ahead, way = (0, 2, 0), (1, -1)[variant % 2]
    first, second = (way * 27, 1, way * 3), (-way * 19, 7, 0)
    act.look(act.keyed(ahead, (0.9 + variant / 2, 0.7, first), (4.2, 0.8, second), (6.8, 0.8, ahead)))
    act.shift_weight(act.keyed(0.4 * way, (3.0, 1.6, -0.7 * way), (6.2, 1.8, 0.4 * way)))
    act.breathe()
    roomy = act.feet_down and 0.36 < act.seat < 0.53
    if not act.feet_down and take.frame.model.age == CHILD:
        for side in (LEFT, RIGHT):
            swing = act.beat(7, 0.45 * side) * (0.25 + 0.75 * act.spell(0.5, 5, 1.5))
            act.feet[side] += np.outer(swing, (0, -0.07, 0, 0, -10, 0))
            act.feet[side, :, Z] += 0.015 * swing**2
    if variant == 1:
        act.pelvis[:, PITCH] += 24
        act.chest[:, PITCH] += 30 - take.frame.model.stoop
        act.head[:, PITCH] += 6
        act.feet[..., X] *= 1 + 0.5 * roomy
        in_lap(act, 1.12)
    elif variant == 2:
        if roomy:
            _cross_legs(act)
        act.chest += (4, -2, 2)
        in_lap(act, 0.5)
    elif variant == 3:
        act.pelvis[:, PITCH] -= 10
        act.chest[:, PITCH] -= 12
        if roomy:
            act.hips[:, Y] -= 0.04
            act.feet[LEFT] += (0.03, -0.17, 0, 8, -12, 0)
            act.feet[RIGHT] += (0, 0.07, 0, 0, 10, 0)
        fold_arms(act)
    return act.clip()


def _cross_legs(act: Performance) -> None:
    """The right over the left, with its foot nodding."""
    hips = act.hips[0]
    act.feet[LEFT] = (0.0, hips[Y] - 0.39, 0, 2, 0, -12)
    act.feet[RIGHT] = (0.135, hips[Y] - 0.5, 0.165, -14, 20, 22)
    act.feet[RIGHT, :, HEEL_UP] += 7 * act.beat(9) * act.spell(1, 5, 1)
    act.pelvis[:, ROLL] += 3


def stand_up(take: Staging) -> Clip:
    """Nose over toes first; the hips leave the seat as the trunk is lowest, and the back unrolls last."""
    act = Performance(take._replace(seat=take.seat or 0.45), SIT_SECONDS, 20, loops=False)
    act.rise(act.ramp(0.38, 0.95), act.ramp(0.55, 1.0))
    _fold(act, act.spell(0.0, 0.68, 0.72, 1.02), act.spell(0.1, 0.8, 0.7, 0.9))
    return act.clip()


def sit_down(take: Staging) -> Clip:
    """A glance at the seat, the hips reach back for it, and the trunk comes upright once they are down."""
    act = Performance(take._replace(seat=take.seat or 0.45), SIT_SECONDS, 20, loops=False)
    act.rise(1 - act.ramp(0.2, 1.05), 1 - act.ramp(0.12, 1.08))
    act.head += np.outer(act.spell(0.0, 0.5, 0.45, 0.6), (22, 12, 0))
    _fold(act, 0.9 * act.spell(0.05, 0.92, 0.85, 0.78), act.spell(0.15, 1.0, 0.8, 0.7))
    return act.clip()


def _fold(act: Performance, hips: Floats, chest: Floats) -> None:
    """Forwards, the farther the lower the seat, with the hands pressing on the thighs."""
    depth = np.interp(act.seat, (0.3, 0.45, 0.8), (1.15, 1, 0.35))
    act.pelvis += np.outer(hips, (0, 38 * depth, 0))
    act.chest += np.outer(0.5 * (hips + chest), (3, (46 - act.frame.model.stoop) * depth, 1.5))
    act.head[:, PITCH] += 32 * depth * chest
    for side in (LEFT, RIGHT):
        rest = act.at_rest(side)
        presses = ease(1.4 * hips) * (1 if side == LEFT or act.frame.model.age == OLD else 0.7)
        act.hands[side] = rest + presses[:, None] * (act.on_thigh(side, 0.8) + hand(1, 0, 0, 18) - rest)
