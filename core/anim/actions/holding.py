"""The arm that goes with each prop."""

import numpy as np

from ..skeleton import Clip
from .gestures import READING
from .performance import RIGHT, Performance, Staging, hand


def hold(take: Staging, prop: str) -> Clip:
    act = Performance(take, 3, 10)
    act.breathe()
    stir = act.drift(0.7, 0.6, 0.6, 0.5, 0, 1, 1, 1)
    if prop == "phone":
        act.head += (-4, 27, 0)
        act.hands[RIGHT] = act.fitted(READING) + stir
    elif prop == "umbrella":
        act.hands[RIGHT] = act.fitted(hand(13, 27, 122, 10, 2, -10, -8)) + stir
    elif prop == "flag":
        # The wrist follows the arm, so the pole whips a little.
        sweep = np.outer(act.beat(2), hand(6, 0, 0, 0)) + np.outer(act.beat(2, 0.12), hand(0, 0, 0, 0, 15))
        act.hands[RIGHT] = hand(29, 45, 138, 10, 16, 0, -28) + sweep + stir
    elif prop == "bag":
        act.hands[RIGHT] = act.at_rest(RIGHT) + (0 if take.seat else hand(4.5, -4, -0.3, -8, 14, -7))
    return act.clip()
