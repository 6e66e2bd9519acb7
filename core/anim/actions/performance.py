"""The controls with which an action is keyed: curves for the hips, chest, head, feet and hands.

A performance begins as someone who stands or sits at ease, and an action adds to its curves. Angles are
degrees: to the left, forwards, and left side down. Lengths are for a height of 1.75 m.
"""

import zlib
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..people.frame import (
    ANKLE,
    HIP,
    KNEE,
    SIDES,
    Foot,
    Frame,
    Reach,
    Trunk,
    footing,
    leg_turns,
    turned,
)
from ..people.gaits import MANNERS
from ..people.models import CHILD
from ..rotations import ease, unit
from ..skeleton import Clip

LEFT, RIGHT = 0, 1
SIGNS = tuple(SIDES.values())
YAW, PITCH, ROLL = range(3)
X, Y, Z, TOES_OUT, HEEL_UP, KNEE_OUT = range(6)  # a foot's curves
OUT, AHEAD, UP, ELBOW, TWIST, BEND, TILT = range(7)  # a hand's
STANDS_AT = 0.36  # metres in front of a seat's middle
FLESH = 0.082  # between the hip joints and a seat

Key = Sequence[float] | Floats | float


class Staging(NamedTuple):
    """What an action is asked for."""

    frame: Frame
    variant: int
    seat: float  # metres high; 0 for standing


def hand(
    out: float, ahead: float, up: float, elbow: float = 15, twist: float = 0, bend: float = 0, tilt: float = 0
) -> Floats:
    """A key for either hand, which moves with the chest: the palm in centimetres from the floor under the
    spine, and the angles of `Reach`."""
    return np.array([out, ahead, up, elbow, twist, bend, tilt], float)


def arc(share: Floats, *keys: Floats) -> Floats:
    """From the first key to the last, drawn towards those between: a Bézier curve."""
    while len(keys) > 1:
        keys = tuple(a + share[:, None] * (b - a) for a, b in pairwise(keys))
    return keys[0]


def stance(frame: Frame) -> Floats:
    """The left and right foot of someone at ease. It is the model's own, and the same in every action."""
    stagger, left, right, knee = np.random.default_rng(_seed(frame)).uniform(-1, 1, 4)
    width = frame.hip_width + 0.024 - 0.014 * frame.model.curves
    y = np.copysign(0.015, stagger) + 0.015 * stagger
    return np.array([(width, y, 0, 11 + 4 * left, 0, 3 * knee), (-width, -y, 0, 11 + 4 * right, 0, 0)])


def _seed(frame: Frame) -> int:
    return zlib.crc32(frame.model.name.encode())


class Performance:
    def __init__(self, take: Staging, seconds: float, rate: float, *, loops: bool = True) -> None:
        """`rate` is in poses a second."""
        self.frame, self.seconds, self.loops = take.frame, seconds, loops
        count, model = round(seconds * rate), take.frame.model
        self.time = np.arange(count + (not loops)) * seconds / count
        self.random = np.random.default_rng([_seed(take.frame), take.variant, count])
        self.pelvis, self.chest, self.head, self.hips = np.zeros((4, len(self.time), 3))
        self.feet = np.zeros((2, len(self.time), 6))
        self.hands: list[Floats | None] = [None, None]  # at rest, unless keyed
        self.holding = False
        self.up: Floats = np.ones(len(self.time))  # 0 seated, 1 on the feet
        self.seat, self.feet_down = take.seat / take.frame.scale, True

        self.feet += stance(take.frame)[:, None]
        self.hips[:] = 0, -0.02, HIP - 0.003 - MANNERS[model.manner].crouch
        self.chest[:, PITCH], self.head[:, PITCH] = 1.4 * model.stoop, 0.5 * model.stoop
        if take.seat:
            self._sit()

    def _sit(self) -> None:
        frame, thigh = self.frame, HIP - KNEE
        self.feet[..., Y] -= STANDS_AT / frame.scale
        self.hips[:, Y] -= STANDS_AT / frame.scale
        self.standing = self.hips.copy(), self.feet.copy()
        self.up[:] = 0
        # Short thighs sit farther forwards, so that the knees clear the edge.
        y, z = min(0.05, thigh - 0.31 / frame.scale), self.seat + FLESH + 0.008 * frame.model.girth
        knee_drop = z - ANKLE - 0.97 * (KNEE - ANKLE)
        self.feet_down = knee_drop < (0.07 if frame.model.age == CHILD else 0.22)
        if self.feet_down:
            y -= 0.9 * max(knee_drop - 0.08, 0)  # perched on the edge of a high one
        else:
            # On a stool's rest; a child's feet hang.
            hangs = frame.model.age == CHILD
            self.feet[..., Y] = y - thigh + np.array([[0.02], [0.05]]) + (0 if hangs else 0.11)
            self.feet[..., Z] = knee_drop - (0.07 if hangs else 0.09)
            self.feet[..., HEEL_UP] = 14 if hangs else 0
        self.feet[..., KNEE_OUT] = 2 * self.feet[..., KNEE_OUT] + 11 - 17 * frame.model.curves
        self.hips[:] = 0, y, z + 0.016 * np.clip(knee_drop / 0.08, -0.7, 2.8 if self.feet_down else 1.6)
        self.pelvis[:, PITCH] -= 12
        self.chest[:, PITCH] += 8

    def rise(self, forward: Floats, up: Floats) -> None:
        """Out of the seat, by shares of the way to standing in front of it."""
        hips, feet = self.standing
        self.hips += (hips - self.hips) * np.column_stack([forward, forward, up])
        for side, lag in ((LEFT, 0.0), (RIGHT, 0.4)):
            self.feet[side] += (feet[side] - self.feet[side]) * ease((forward - lag) / 0.5)[:, None]
        self.pelvis[:, PITCH] += 12 * up
        self.chest[:, PITCH] -= 8 * up
        self.up = up

    def ramp(self, begin: float, lasts: float) -> Floats:
        """From 0 to 1. Like a reach, it is fastest before the middle and slows for longer."""
        share = np.clip((self.time - begin) / lasts, 0, 1)
        return ease(share * (1.35 - 0.35 * share))

    def spell(self, begin: float, end: float, into: float, out: float = 0.0) -> Floats:
        """From 0 to 1 at `begin`, and back at `end`."""
        return self.ramp(begin, into) - self.ramp(end, out or into)

    def keyed(self, first: Key, *moves: tuple[float, float, Key]) -> Floats:
        """Rows that start at `first`. Each move has a beginning, a duration and a key; moves may overlap."""
        rows = np.zeros((len(self.time), 1)) + first
        for begin, lasts, key in moves:
            rows = rows + self.ramp(begin, lasts)[:, None] * (key - rows)
        return rows

    def beat(self, count: float, lag: float = 0.0) -> Floats:
        """A cosine with `count` cycles in the clip, late by `lag` of one."""
        return np.cos(2 * np.pi * (count * self.time / self.seconds - lag))

    def drift(self, hertz: float, *sizes: float) -> Floats:
        """A column of smooth noise for each size, which closes on itself."""
        counts = np.arange(1, max(round(hertz * self.seconds), 1) + 1)
        phases = self.random.random((len(counts), len(sizes)))
        waves = np.sin(2 * np.pi * (np.outer(self.time / self.seconds, counts)[..., None] + phases))
        return waves.sum(axis=1) / len(counts) ** 0.5 * sizes

    def trailing(self, rows: Floats, hertz: Key, damping: float = 0.55) -> Floats:
        """A loop's curves as a mass on a spring follows them: late, and a little too far."""
        ratio = np.fft.rfftfreq(len(rows), self.time[1])[:, None] / hertz
        response = 1 / (1 - ratio**2 + 2j * damping * ratio)
        return np.fft.irfft(np.fft.rfft(rows, axis=0) * response, len(rows), axis=0)

    def shift_weight(self, on_left: Key) -> None:
        """From -1 to 1. The bearing hip goes out and up, the shoulders tip back against it, and the
        other knee gives. In a seat, only the trunk leans."""
        now = np.zeros(len(self.time)) + np.ravel(on_left)
        late = self.trailing(now[:, None], 0.9, 0.8)[:, 0] if self.loops else now
        self.hips[:, X] += 0.05 * now * self.up
        self.pelvis += np.outer(now * self.up, (3, 0, -4.5 - 1.5 * self.frame.model.curves))
        self.chest += np.outer(late, (-1.5, 0, 2.6))
        self.head += np.outer(late, (0, 0, -1.2))

    def look(self, angles: Floats) -> None:
        """The head turns first, and the chest takes a share of the turn after it."""
        self.head += angles
        self.chest += self.trailing(angles, 0.8, 0.8) * (0.22, 0.1, 0.1)

    def breathe(self) -> None:
        """Also the slow sway of someone who keeps their balance."""
        breath = self.beat(max(round(self.seconds / 3.8), 1), self.random.random())
        size = min(self.seconds / 4, 1)
        self.chest[:, PITCH] += 0.8 * size * breath
        self.chest += size * self.drift(0.35, 1, 0.6, 0.5)
        self.head += size * self.drift(0.7, 1.6, 1.1, 0.9)
        self.hips += size * self.drift(0.3, 0.004, 0.006, 0) * self.up[:, None]

    def keep_hold(self) -> bool:
        """Whether the right hand is taken by what the model carries, which then stays in it."""
        self.holding = not self.seat and bool({"case", "phone"} & set(self.frame.model.extras))
        return self.holding

    def _feet(self) -> list[Foot]:
        return [
            footing(foot[:, :3], *np.radians(foot[:, 3:] * (sign, 1, sign)).T)
            for foot, sign in zip(self.feet, SIGNS, strict=True)
        ]

    def _trunk(self) -> Trunk:
        turns = (turned(*np.radians(angles).T) for angles in (self.pelvis, self.chest, self.head))
        trunk = Trunk(self.hips.copy(), *turns)
        spare = [self.frame.highest(trunk, *leg) for leg in zip(self._feet(), SIGNS, strict=True)]
        # A soft minimum, or a knee would snap as it comes straight.
        lower = 0.002 * np.logaddexp.reduce(np.array([0 * self.up, *spare]) / -0.002, axis=0)
        trunk.location[:, Z] -= lower * ease(4 * self.up)
        return trunk

    def _key_at(self, side: int, palm: Floats, *angles: float) -> Floats:
        palm = 100 * palm * (SIGNS[side], -1, 1)
        return np.column_stack([palm, np.tile(angles, (len(palm), 1))])

    def on_thigh(self, side: int, along: float = 0.62) -> Floats:
        """The key of a hand that lies there. Key the trunk first."""
        trunk, sign = self._trunk(), SIGNS[side]
        hip = self.frame.hip(trunk, sign)
        thigh = leg_turns(hip, self._feet()[side])[0]
        model = self.frame.model
        draped = model.bottom == "skirt" or model.top == "coat"
        lift = 0.112 - (0.005 if draped else 0.04) * along + 0.008 * model.girth
        place = hip + thigh @ np.array([0.012 * sign, -lift, -along * (HIP - KNEE)])
        return self._key_at(side, self.frame.on_chest(trunk, place), 24, -62, -14, 0)

    def on_pelvis(self, side: int, key: Floats) -> Floats:
        """A key that stays with the hips when the chest bends. Key the trunk first."""
        trunk, key = self._trunk(), self.fitted(key)
        offset = key[:, :3] / 100 * (SIGNS[side], -1, 1) - (0, 0, HIP)
        place = self.frame.on_chest(trunk, trunk.location + (trunk.hips @ offset[..., None])[..., 0])
        return np.column_stack([self._key_at(side, place), key[:, 3:]])

    def at_rest(self, side: int) -> Floats:
        """The key of a hand that hangs, or in a seat lies on the thigh. Key the trunk first."""
        frame, sign = self.frame, SIGNS[side]
        # An arm hangs plumb whatever the chest does, but for the hip that pushes it out.
        splay = frame.splay + 0.02 + 0.012 * np.maximum(sign * (self.chest - self.pelvis)[:, ROLL], 0) / 2
        plumb = turned(0, *np.radians(self.chest[:, 1:] * (0.85, 0.4)).T).swapaxes(1, 2)
        way = np.column_stack([sign * np.sin(splay), 0 * splay - 0.09 - 0.025 * side, -np.cos(splay)])
        way = (plumb @ unit(way)[..., None])[..., 0] * (0.597 - 0.003 * side)
        hanging = self._key_at(side, frame.heads["upper_arm." + "LR"[side]] + way, 14, -14, 7, 0)
        if not self.seat:
            return hanging
        lying = self.on_thigh(side, 0.66 - 0.12 * side)
        return lying + ease(2.2 * self.up - 1.1)[:, None] * (hanging - lying)

    def fitted(self, key: Floats) -> Floats:
        """A key moved out for this body's belly and hips."""
        model, key = self.frame.model, key + np.zeros((len(self.time), 1))
        low = ease((140 - key[:, UP]) / 20)
        key[:, AHEAD] += (
            np.sign(key[:, AHEAD]) * low * max(model.girth, 0) * np.where(key[:, AHEAD] > 0, 5, 2)
        )
        key[:, ELBOW] += low * (7 * max(model.girth, 0) + 4 * model.curves)
        return key

    def clip(self, start: float = 0.0) -> Clip:
        """A loop can `start` so many seconds in: its first pose should be the one that tells what it is."""
        arms = []
        for side, keyed in enumerate(self.hands):
            rows = self.at_rest(side) if keyed is None or (side == RIGHT and self.holding) else keyed
            arms.append(Reach(rows[:, :3] / 100 * (SIGNS[side], -1, 1), *np.radians(rows[:, 3:]).T))
        pose = self.frame.pose(self._trunk(), self._feet(), arms, holding=self.holding)
        return Clip(pose=np.roll(pose, -self.time.searchsorted(start), axis=0), seconds=self.seconds)
