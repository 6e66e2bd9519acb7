"""What people do among others in a street: talking, listening, using a phone, pointing and greeting."""

import numpy as np

from ...arrays import Floats
from ..people.frame import CHIN, turned
from ..skeleton import Clip
from .performance import HEEL_UP, LEFT, PITCH, RIGHT, SIGNS, TILT, UP, Performance, Staging, arc, hand
from .resting import fold_arms, hand_on_hip, in_lap, join_hands

# The wrist is looser than the arm, so it trails farther.
LOOSE = (3.2, 3.2, 3.0, 2.5, 2.2, 1.9, 1.9)
READY = hand(16, 29, 110, 24, 10, 4)
OPEN = hand(35, 31, 118, 8, 62, -16)
OFFER = hand(19, 39, 120, 18, 55, -12)
CHOP = hand(15, 33, 128, 24, 4, -8, 8)
SELF = hand(3, 19, 127, 36, 12, 22)
THERE = hand(38, 33, 129, 14, 30, -14)
READING = hand(6, 31, 124, 20, 62, -4, -8)


def _stresses(act: Performance, *times: float) -> Floats:
    """A quick dip on each stressed word."""
    return np.sum([act.spell(time - 0.16, time, 0.16, 0.3) for time in times], axis=0)


def talk(take: Staging) -> Clip:
    """In phrases: a hand gets ready, beats on the stressed words with the head, holds, and sinks."""
    act, variant = Performance(take, 8, 12), take.variant
    stress = _stresses(
        act, *np.array([1.2, 1.75, 2.5, 3.5, 3.95, 5.0, 5.7]) + act.random.uniform(-0.12, 0.12, 7)
    )
    way, ahead = (1, -1, 1)[variant], (0, 0, 0)
    act.shift_weight(act.keyed(0.7 * way, (2.6, 1.3, -0.6 * way), (6.2, 1.5, 0.7 * way)))
    away, back = (way * 20, -4, way * 5), (-way * 9, 2, -way * 5)
    act.look(act.keyed(ahead, (0.3, 0.5, away), (1.4, 0.4, ahead), (3.6, 0.5, back), (6.2, 0.7, ahead)))
    act.head += np.outer(stress, (0, 6, 0)) + act.drift(1.6, 2, 1.5, 1.5)
    act.chest += np.outer(act.spell(0.8, 5.8, 0.9, 1.2), (4 * way, 2.5, 0)) + np.outer(stress, (0, 1.2, 0))
    act.breathe()
    phrases = [
        ((OFFER, THERE, READY, CHOP), (None, None, None, None)),
        ((READY, OFFER, CHOP, OPEN), (None, None, READY, OPEN)),
        ((CHOP, OPEN, SELF, OFFER), (READY, OPEN, READY, READY)),
    ][variant]
    leading = LEFT if act.keep_hold() or variant == 2 else RIGHT
    for side, keys, late in ((leading, phrases[0], 0.0), (1 - leading, phrases[1], 0.14)):
        rest = act.at_rest(side)
        moves = [
            (begin + late, 0.6, rest if key is None else act.fitted(key) + hand(0, 0, 5 * bool(take.seat), 0))
            for begin, key in zip((0.4, 1.9, 3.0, 4.5), keys, strict=True)
        ]
        rows = act.keyed(rest, *moves, (6.2 + 2 * late, 1.0, rest))
        busy = act.keyed(
            0, *((m[0], 0.6, float(k is not None)) for m, k in zip(moves, keys, strict=True)), (6.2, 1, 0)
        )
        beats = np.outer(stress, hand(1, 2.5, -6, 0, 8, 6, -14)) * (0.5 if late else 1)
        rows += busy * (beats + act.drift(1.1, 1.6, 1.4, 1.6, 2, 9, 5, 0))
        act.hands[side] = rest + act.trailing(rows - rest, LOOSE, 0.65)
    return act.clip(start=1)


def listen(take: Staging) -> Clip:
    """Eyes on the speaker, head to one side, with nods that come in twos and threes."""
    act, variant = Performance(take, 8, 10), take.variant
    way = (1, -1, 1)[variant]
    act.shift_weight(act.keyed(-0.85 * way, (2.2 + variant / 2, 1.5, 0.5 * way), (6.0, 1.7, -0.85 * way)))
    tilted = (0, 2, 6 * way)
    act.look(
        act.keyed(tilted, (3.0, 0.7, (-10 * way, 10, 0)), (4.3, 0.5, (3, 0, -3 * way)), (6.6, 1, tilted))
    )
    first = 0.7 + 0.6 * variant
    act.head[:, PITCH] += 8 * _stresses(act, first, 5.4, 5.9) + 5 * _stresses(act, first + 0.5, 6.4)
    act.breathe()
    if act.keep_hold():
        return act.clip()
    if variant == 1:
        fold_arms(act)
    elif take.seat:
        in_lap(act, 0.45 + 0.1 * variant)
    elif variant == 2:
        join_hands(act)
    return act.clip()


def phone(take: Staging) -> Clip:
    """At the ear, while the eyes wander and the free hand talks or rests on the hip."""
    act, ahead = Performance(take, 8, 8), (0, 5, -6)
    act.shift_weight(act.keyed(-0.8, (2.0, 1.5, 0.8), (6.2, 1.6, -0.8)))
    wander = act.keyed(ahead, (1.0, 0.9, (12, 13, -7)), (3.8, 0.8, (-11, -3, -4)), (6.8, 0.9, ahead))
    act.head += wander + np.outer(_stresses(act, 2.6, 3.1, 6.0), (0, 4, 0))
    act.chest += act.trailing(wander, 1.2, 0.8) * (0.7, 0.3, 0.2)
    act.breathe()
    size, neck = take.frame.model.head, take.frame.heads["head"]
    beside = np.array([-0.075 * size - 0.036, -0.035 * size, CHIN + 0.05 * size]) - neck
    ear = neck + turned(*np.radians(act.head - act.chest).T) @ beside
    act.hands[RIGHT] = np.column_stack(
        [-100 * ear[:, :2], 100 * ear[:, 2], np.tile((16, 25, -12, 8), (len(ear), 1))]
    )
    if take.variant == 0:
        rest = act.at_rest(LEFT)
        rows = act.keyed(rest, (3.6, 0.7, act.fitted(OFFER)), (4.8, 0.5, act.fitted(OPEN)), (6.0, 1.1, rest))
        act.hands[LEFT] = rest + act.trailing(rows - rest, LOOSE)
    elif not take.seat:
        hand_on_hip(act, LEFT)
    return act.clip()


def text(take: Staging) -> Clip:
    """Bent over the screen, with one hand or two, and one look up."""
    act = Performance(take, 8, 8)
    way, down = 1 - 2 * take.variant, (-4, 29, 0)
    act.shift_weight(act.keyed(0.8 * way, (2.4, 1.6, -0.6 * way), (6.0, 1.7, 0.8 * way)))
    act.look(act.keyed(down, (4.4, 0.5, (14 * way, 3, 0)), (5.5, 0.7, down)))
    act.breathe()
    held = act.fitted(READING) + act.drift(0.5, 0.6, 0.6, 0.8, 0, 3, 2, 0)
    held[:, UP] -= 4 * act.spell(4.5, 5.4, 0.7)
    act.hands[RIGHT] = held
    if take.variant:
        taps = np.outer(_stresses(act, 0.6, 1.1, 1.5, 2.6, 3.1, 6.9, 7.4), hand(-0.8, 0, 0.8, 0, -8, 6))
        act.hands[LEFT] = held + hand(-1.5, -1, -1.5, 0, -14) + taps
    return act.clip()


def photo(take: Staging) -> Clip:
    """Framing, holding still for the shot, and lowering the phone to see how it came out."""
    act = Performance(take, 7, 10)
    checks = act.spell(4.0, 5.9, 0.8, 0.9)
    pan = act.keyed((0, 0, 0), (0.3, 1.1, (11, -2, 0)), (2.2, 1.0, (-8, -3, 0)), (4.2, 1.2, (0, 0, 0)))
    act.shift_weight(0.4 - 0.8 * act.spell(2.0, 4.6, 1.3))
    act.chest += pan + np.outer(1 - checks, (0, -3.5, 0))
    act.pelvis += 0.3 * pan * act.up[:, None]
    act.head += pan + np.outer(act.spell(3.9, 5.7, 0.6), (0, 26, 3))
    act.breathe()
    raised = hand(4, 38, 151, 16, 62, 10, 0) if take.variant == 0 else hand(10, 44, 160, 12, 70, 16, 0)
    held = arc(checks, raised, hand(6, 40, 130, 15, 60), act.fitted(READING))
    held = act.trailing(held, LOOSE, 0.75) + act.drift(0.8, 0.3, 0.3, 0.3, 0, 1, 1, 0)
    act.hands[RIGHT] = held
    if take.variant == 0:
        act.hands[LEFT] = held + hand(0, -0.5, -2, 0, -40)
    return act.clip()


def point(take: Staging) -> Clip:
    """The eyes go first and the arm after; a look back to see that the other has seen, and a second jab."""
    act, side = Performance(take, 4.5, 14), (RIGHT, LEFT)[take.variant]
    sign, there = SIGNS[side], (SIGNS[side] * 10, -5 - 6 * take.variant, 0)
    act.look(
        act.keyed(
            (0, 0, 0),
            (0.05, 0.4, there),
            (1.5, 0.45, (-sign * 38, 2, 0)),
            (2.3, 0.4, there),
            (3.6, 0.7, (0, 0, 0)),
        )
    )
    out = act.spell(0.2, 3.2, 0.75, 1.1)
    act.shift_weight(sign * (0.9 * out - 0.3))
    act.chest += np.outer(out, (-sign * 7, 1, -sign * 2))
    act.breathe()
    rest, aim = act.at_rest(side), hand(33, 60, 152 + 14 * take.variant, 35, -35, -4, -6)
    rows = arc(out, rest, hand(22, 34, 108, 20), hand(22, 30, 142, 22, -10, 20), aim)
    rows += np.outer(act.spell(2.3, 2.55, 0.25, 0.2), hand(-2, -8, 1, 0, 0, 8))
    act.hands[side] = rest + act.trailing(rows - rest, LOOSE, 0.7)
    return act.clip(start=1.1)


def greet(take: Staging) -> Clip:
    """A wave from the elbow, or a big one from the shoulder to someone far off. The hand trails the arm."""
    act, far = Performance(take, 1.4, 20), take.variant
    count = 3 - far
    act.shift_weight(0.7 + 0.08 * act.beat(count, 0.2))
    act.chest += np.outer(act.beat(count, 0.1), (0, 0, 0.5 + far)) + np.array([3, -2, 2 + 3 * far])
    act.head += (-3, -5, -4)
    act.feet[RIGHT, :, HEEL_UP] += 16 * far * act.up
    act.breathe()
    rows = hand(37, 15, 188, 48, -45, -8) if far else hand(39, 23, 156, 16, -62, -14)
    waving = act.beat(count) * (0.88 + 0.12 * act.beat(1))
    rows = rows + np.outer(waving, hand(14, 0, -4, -6) if far else hand(7, 0, -1.5, -13))
    rows[:, TILT] -= 20 * act.beat(count, 0.16)
    act.hands[RIGHT] = rows
    return act.clip()
