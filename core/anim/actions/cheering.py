"""What an audience does: clapping, cheering, dancing and the stadium wave."""

import numpy as np

from ...arrays import Floats
from ..people.models import OLD
from ..rotations import ease
from ..skeleton import Clip
from .performance import (
    BEND,
    HEEL_UP,
    LEFT,
    PITCH,
    RIGHT,
    SIGNS,
    TILT,
    TWIST,
    YAW,
    Performance,
    Staging,
    X,
    Z,
    arc,
    hand,
)

CLAPS = 4  # in one loop
PALMS_APART = 5.0  # centimetres between the middles of hands that touch


def clap(take: Staging) -> Clip:
    """Low with one hand struck on the other, at the chest, or high. Hands close fast and part slowly."""
    seconds = CLAPS / (2.7, 3.0, 3.4)[take.variant]
    act = Performance(take, seconds, 8 * CLAPS / seconds)
    claps = np.round(CLAPS * act.time / seconds, 9)
    apart = np.sin(np.pi * (claps % 1) ** 1.2) ** 1.2 * np.array([1, 0.8, 0.95, 0.72])[claps.astype(np.int64)]
    act.shift_weight((0.6, -0.7, -0.3)[take.variant] + 0.06 * act.beat(1))
    act.chest[:, PITCH] += (3, 1, -3)[take.variant] + 0.5 * act.beat(CLAPS, 0.1)
    act.head += ((-4, 2, -4), (3, -2, 3), (0, -7, 0))[take.variant]
    act.head[:, PITCH] += 0.8 * act.beat(CLAPS, 0.25)
    act.breathe()
    meet = (hand(0, 29, 118, 30, 20, -28), hand(0, 29, 129, 30, 14, -30), hand(0, 34, 152, 34, 18, -28))
    wander = act.drift(0.8, 0.6, 0.5, 0.8, 0, 0, 0, 0)
    slant = np.radians((42, 14, 0)[take.variant])  # the right hand comes from above
    for side, sign in enumerate(SIGNS):
        travel = ((3, 13), (8, 10), (10, 10))[take.variant][side] * apart
        away = hand(np.cos(slant), 0, -sign * np.sin(slant), 0)
        rows = act.fitted(meet[take.variant] + hand(0, 0, 4 * bool(take.seat), 0)) + wander * (
            sign,
            1,
            1,
            1,
            1,
            1,
            1,
        )
        rows += np.outer(PALMS_APART / 2 + travel, away) + np.outer(travel, hand(0, 0, 0, -0.7, 0, 0.8))
        rows[:, TWIST] += sign * np.degrees(slant)
        act.hands[side] = rows
    return act.clip()


def _bounce(act: Performance, sunk: Floats, depth: float) -> None:
    """The knees give by the share `sunk`; in a seat the back does."""
    depth *= 0.4 if act.frame.model.age == OLD else 1
    act.hips += np.outer(sunk * act.up, (0, 0.3 * depth, -depth))
    act.pelvis[:, PITCH] += 70 * depth * sunk * act.up
    act.chest[:, PITCH] += 70 * depth * sunk


def cheer(take: Staging) -> Clip:
    """A fist pumped, both arms shaken aloft, or jumping. Those who sit are up in front of their seats."""
    act, variant = Performance(take, (2.3, 2.2, 2.0)[take.variant], 18), take.variant
    if take.seat:
        act.rise(act.up + 1, act.up + 1)
    sunk = (1 + act.beat(4)) / 2
    act.shift_weight(0.45 * act.beat(1, 0.1) + (0.4, 0, 0)[variant])
    _bounce(act, sunk, (0.035, 0.04, 0.085)[variant])
    act.chest += np.outer(act.beat(1, 0.3), (7, 0, 2)) + np.array([0, -6, 0])
    act.head += np.outer(act.beat(1, 0.2), (12, 0, 3)) + np.outer(act.beat(4, 0.15), (0, 4, 0))
    act.head[:, PITCH] -= 12
    toes = ease(1 - 1.8 * sunk) * act.up * (take.frame.model.age != OLD)
    act.feet[..., HEEL_UP] += (6, 10, 30)[variant] * toes
    act.hips[:, Z] += (0.01, 0.02, 0.06)[variant] * toes
    if variant == 2:
        flight = 0.075 * np.maximum(1 - (np.arccos(-act.beat(4)) / 1.25) ** 2, 0) * (toes > 0)
        act.feet[..., Z] += flight
        act.hips[:, Z] += flight
    for side in (LEFT, RIGHT):
        high, low = (
            hand(33 + 9 * side, 13, 200 - 4 * side, 45, -25, 5),
            hand(30 + 6 * side, 22, 184 - 8 * side, 30, -15, 22),
        )
        if variant == 0:
            high, low = (
                (hand(22, 27, 128, 22, 20, 25), hand(23, 27, 116, 20, 20, 15)),
                (hand(25, 22, 196, 35, 0, 10), hand(26, 25, 156, 22, 10, 25)),
            )[side]
        pull = (1 + act.beat(4, 0.1 + 0.09 * side)) / 2 * (0.8 + 0.2 * act.beat(1, 0.5 * side))
        act.hands[side] = arc(pull, act.fitted(high), act.fitted(low)) + act.drift(0.9, 2.5, 2, 0, 3, 8, 6, 0)
    return act.clip()


def dance(take: Staging) -> Clip:
    """Eight beats at 120 a minute: a groove on the spot, a step and a touch, or arms swaying overhead."""
    act, variant = Performance(take, 4, 16), take.variant
    sway = act.beat(2) if variant == 2 else np.tanh(1.5 * act.beat(4, 0.1)) / np.tanh(1.5)
    if not take.seat:
        act.feet[..., X] *= 1.5
        if variant == 1:
            sway = act.beat(2, 0.06)
            _step_and_touch(act)
            act.hips[:, X] += 0.095 * sway
        else:
            act.hips[:, X] += 0.025 * sway * (variant == 2)
            for side, sign in enumerate(SIGNS):
                act.feet[side, :, HEEL_UP] += 20 * ease(-sign * sway)
    act.shift_weight((1.1, 0.7, 1.2)[variant] * sway)
    _bounce(act, 0.35 + (1 + act.beat(8)) / 2, (0.05, 0.04, 0.03)[variant])
    count = 4 if variant == 0 else 2
    act.pelvis[:, YAW] += 7 * act.beat(count, 0.2) * act.up
    act.chest += np.outer(act.beat(count, 0.25), ((-11, 0, 2), (14, 0, 4), (6, 0, 8))[variant])
    act.chest += act.drift(0.3, 6, 1.5, 1)
    act.head += np.outer(act.beat(8, 0.14), (0, 5, 0)) + np.outer(act.beat(count, 0.3), (5, 0, 5))
    act.head += act.drift(0.5, 9, 4, 2)
    for side, sign in enumerate(SIGNS):
        swing, pulse = sign * act.beat(count, 0.22 + 0.04 * side), act.beat(8, 0.16)
        if variant == 2:
            rows = hand(25, 15, 188, 48, -45) + np.outer(swing, hand(17, 0, -3, 0))
            rows[:, TILT] -= 18 * sign * act.beat(2, 0.36)
        else:
            back, front = hand(33, 19, 111, 18, 0, 12), hand(18, 30, 134 + 5 * side, 22, 18, 12)
            rows = act.fitted(arc((1 - swing) / 2, back, hand(27, 35, 108, 22), front))
            if variant == 0 and side == RIGHT:
                rows = arc(
                    act.spell(1.7, 3.2, 0.55, 0.7), rows, hand(30, 42, 150), hand(29, 22, 183, 40, -20)
                )
        act.hands[side] = (
            rows + np.outer(pulse, hand(0, 0.5, -3, 2, 0, 9)) + act.drift(0.6, 2, 1.5, 2, 3, 9, 4, 0)
        )
    return act.clip()


def _step_and_touch(act: Performance) -> None:
    """One foot steps out and the other closes to it on its ball, then the same the other way."""
    for side, sign in enumerate(SIGNS):
        time = (act.time + side) % 2
        closes, opens = ease((time - 0.62) / 0.38), ease((time - 1.2) / 0.4)
        near = closes - opens
        act.feet[side, :, X] = sign * (0.21 - 0.25 * near)
        act.feet[side, :, Z] = 0.035 * (np.sin(np.pi * closes) + np.sin(np.pi * opens))
        act.feet[side, :, HEEL_UP] = 26 * (ease((time - 0.4) / 0.35) - ease((time - 1.4) / 0.3))


def wave(take: Staging) -> Clip:
    """Gather, spring up with the arms thrown high, hang there, and sink. It is highest at the middle."""
    act, variant = Performance(take, 2.4, 15, loops=False), take.variant
    gather, land = act.spell(0, 0.38, 0.42, 0.55), act.spell(1.4, 1.9, 0.55, 0.5)
    crest = np.exp(-(((act.time - 1.2) / 0.3) ** 2)) * act.spell(0.3, 1.8, 0.3)
    if take.seat:
        act.rise(act.spell(0.18, 1.45, 0.65, 0.75), act.spell(0.28, 1.35, 0.75, 0.8))
        act.pelvis[:, PITCH] += 28 * gather + 22 * land
        act.chest[:, PITCH] += 30 * gather + 22 * land
    else:
        _bounce(act, gather + 0.4 * land, 0.16)
    act.feet[..., HEEL_UP] += 32 * crest
    act.hips[:, Z] += 0.07 * crest
    act.chest += np.outer(crest, (4 - 8 * variant, -8 - take.frame.model.stoop, 2 * variant))
    act.head += np.outer(crest, (0, -16, 0)) + np.outer(gather, (24 - 48 * variant, 8, 0))
    for side in (LEFT, RIGHT):
        late = 0.07 * (side == variant)
        thrown = act.spell(0.22 + late, 1.3 + late, 0.9, 1.02)
        top = hand(24 + 7 * variant, 10, 205, 40, -50, 0)
        rows = arc(thrown, act.at_rest(side), hand(24, 52, 108, 20, -50), hand(25, 48, 172, 25, -60), top)
        rows[:, BEND] += 30 * act.spell(0.3, 0.75, 0.35) - 25 * act.spell(1.3, 1.8, 0.35)  # the hands drag
        act.hands[side] = rows
    return act.clip()
