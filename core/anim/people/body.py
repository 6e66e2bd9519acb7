"""One built-in person as a skinned mesh."""

from dataclasses import replace

import numpy as np

from ..skin import SkinnedMesh
from .anatomy import Anatomy, bind_arm, bind_shoe
from .extras import EXTRAS
from .frame import BALL, CHIN, HEEL, TOE, WRIST, Frame
from .head import add_head
from .loft import Loft, Profile
from .outfits import add_outfit

# A relaxed hand, palm to the thigh, in centimetres from the wrist.
HAND = [
    (-16.6, -2.7, 0.4, -1.5, 1.0),
    (-15.4, -1.9, 0.9, -3.0, 2.4),
    (-12.6, -0.5, 1.15, -3.8, 3.5),
    (-9, 0.3, 1.45, -4.0, 3.9),
    (-4, 0, 1.8, -3.7, 3.5),
    (0, 0, 1.85, -2.6, 2.6),
    (2.5, 0, 1.6, -2.3, 2.3),
]
THUMB = [
    (-11.4, -1.9, 0.4, -5.0, -4.2),
    (-10, -1.7, 0.9, -5.7, -3.8),
    (-6.5, -1.2, 1.2, -5.4, -2.6),
    (-2, -0.5, 1.2, -3.1, -0.5),
]
# From toe to heel, in metres: Y, half width, sole and upper.
SHOE = [
    (TOE - 0.006, 0.012, 0.007, 0.018),
    (TOE + 0.008, 0.027, 0.003, 0.029),
    (BALL - 0.035, 0.039, 0, 0.037),
    (BALL, 0.044, 0, 0.044),
    (-0.085, 0.041, 0.001, 0.06),
    (-0.045, 0.037, 0.003, 0.082),
    (0.02, 0.035, 0, 0.076),
    (HEEL, 0.027, 0, 0.076),
    (HEEL + 0.008, 0.013, 0.008, 0.06),
]


def build_body(frame: Frame, level: int) -> SkinnedMesh:
    loft, anatomy = Loft(frame.names, level), Anatomy(frame)
    add_head(loft, anatomy)
    add_outfit(loft, anatomy)
    _add_hands(loft, frame)
    _add_shoes(loft, frame)
    for extra in frame.model.extras:
        EXTRAS[extra](loft, anatomy)
    body = loft.body(frame.scale)
    # A child's head is large for its body: it grows from the chin, with its hair and hat.
    on_head = (body.weights * (body.bones == frame.names.index("head"))).sum(axis=1, keepdims=True)
    from_chin = body.vertices - frame.scale * np.array([0, 0.005, CHIN])
    return replace(body, vertices=body.vertices + (frame.model.head - 1) * on_head * from_chin)


def _add_hands(loft: Loft, frame: Frame) -> None:
    for table, sides in ((HAND, 10), (THUMB, 6))[: 2 if loft.level < 2 else 1]:
        form = Profile(
            np.array(table) / 100 * (1 - 0.11 * frame.model.curves + 0.05 * frame.model.girth), 2.4
        )
        grid = form.at(loft.heights(form), loft.around(sides))
        loft.sheet(grid + np.array([frame.shoulder_width, 0.015, WRIST]), "skin", bind_arm, mirrored=True)


def _add_shoes(loft: Loft, frame: Frame) -> None:
    """The sole is flat from the heel to the ball, the two places on which the foot rolls."""
    y, width, sole, upper = np.array(SHOE if loft.level < 2 else [SHOE[row] for row in (0, 3, 5, 7)]).T[
        ..., None
    ]
    half = (
        [(0.9, 0), (1, 0.1), (0.97, 0.4), (0.75, 0.82), (0.3, 1)],
        [(1, 0), (0.95, 0.5), (0.45, 1)],
        [(1, 0), (0.7, 1)],
    )
    across, up = np.array(half[loft.level]).T
    across, up = np.append(-across, across[::-1]), np.append(up, up[::-1])
    x = frame.hip_width + across * width * (1 - 0.1 * frame.model.curves)
    grid = np.stack(np.broadcast_arrays(x, y, sole + up * (upper - sole)), axis=-1)
    loft.sheet(grid, "shoes", bind_shoe, mirrored=True)
