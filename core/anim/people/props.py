"""Things to carry, and where they go on a body. Tracks name one by its position, so only ever append.

A prop is modelled about its grip, upright as it is held and facing -Y, so an artist's object that is modelled
in that way fits the same socket.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ..rotations import about, inverted, placed
from ..skin import SkinnedMesh
from .frame import PALM, Frame, standard_frame
from .loft import Loft

LEFT_ARM = ("upper_arm.L", "forearm.L", "hand.L")
RIGHT_ARM = ("upper_arm.R", "forearm.R", "hand.R", "held")


class Prop(NamedTuple):
    name: str
    bone: str  # of the standard humanoid
    socket: Floats  # 4x4, in that bone's axes, for a height of 1.75 m
    bones: tuple[str, ...]  # those that holding it takes over
    shape: Callable[[Loft], None]


def _socket(bone: str, turn: Floats, offset: tuple[float, float, float]) -> Floats:
    """From a turn and an offset from the bone's head, both in the character's axes at rest."""
    frame = standard_frame()
    return inverted(frame.skeleton.rest[frame.names.index(bone)]) @ placed(turn, frame.heads[bone] + offset)


def _lathe(loft: Loft, outline: list[tuple[float, float]], sides: int, surface: str) -> None:
    """From radii and heights."""
    radius, z = np.array(outline).T[..., None]
    angles = loft.around(sides)
    grid = np.stack(np.broadcast_arrays(radius * np.sin(angles), -radius * np.cos(angles), z), axis=-1)
    loft.sheet(grid, surface, "prop")


def _phone(loft: Loft) -> None:
    loft.sheet(loft.ball((0, 0, 0.03), (0.036, 0.006, 0.075), 12, 6), "dark", "prop")


def _bag(loft: Loft) -> None:
    loft.sheet(loft.ball((0, 0, -0.26), (0.055, 0.16, 0.17), 24, 8), "accent", "prop")
    for lean in (-0.45, 0.45):
        strap = loft.ball((0, 0, -0.06), (0.005, 0.008, 0.07), 6, 4)
        loft.sheet(strap @ about(0, lean).T, "dark", "prop")


def _umbrella(loft: Loft) -> None:
    _lathe(loft, [(0.014, -0.08), (0.014, 0.06), (0.006, 0.07), (0.006, 0.98)], 6, "dark")
    canopy = [
        (0.01, 0.84),
        (0.28, 0.78),
        (0.49, 0.64),
        (0.41, 0.73),
        (0.28, 0.81),
        (0.13, 0.855),
        (0.01, 0.87),
    ]
    _lathe(
        loft, [(radius, z + 0.06) for radius, z in canopy], (8, 16, 26)[loft.level], "accent"
    )  # eight ribs at every level


def _flag(loft: Loft) -> None:
    _lathe(loft, [(0.008, -0.15), (0.008, 1.0)], 6, "dark")
    fly, z = np.meshgrid(np.linspace(0, 1, loft.sides(12)), np.linspace(0.56, 0.98, 4))
    ripple = 0.05 * fly**0.5 * np.sin(9 * fly + 5 * z)
    grid = np.stack([ripple - 0.35 * fly, 0.5 * fly, z - 0.13 * fly**2], axis=-1)
    loft.sheet(grid, "top", "prop", closed=False)


def _backpack(loft: Loft) -> None:
    loft.sheet(loft.ball((0, 0.055, 0), (0.135, 0.075, 0.205), 16, 3.2), "accent", "prop")
    loft.sheet(loft.ball((0, 0.117, -0.08), (0.1, 0.035, 0.09), 12, 3.5), "accent", "prop")


_IN_FIST = _socket("hand.R", about(0, np.pi / 2), (0.024, 0, -PALM - 0.015))
_ON_PALM = _socket("hand.R", about(2, np.pi / 2) @ about(1, np.pi), (0.03, -0.004, -PALM - 0.01))
PROPS = (
    Prop("none", "hips", np.eye(4), (), lambda loft: None),
    Prop("phone", "hand.R", _ON_PALM, ("neck", "head", *RIGHT_ARM), _phone),
    Prop("bag", "hand.R", _socket("hand.R", np.eye(3), (0.012, 0, -PALM - 0.04)), RIGHT_ARM, _bag),
    Prop("umbrella", "hand.R", _IN_FIST, RIGHT_ARM, _umbrella),
    Prop("flag", "hand.R", _IN_FIST, RIGHT_ARM, _flag),
    Prop("backpack", "chest", _socket("chest", np.eye(3), (0, 0.088, 0)), (), _backpack),
)


def prop_number(name: str) -> int:
    names = [prop.name for prop in PROPS]
    if name not in names:
        raise InputError(f'There is no prop called "{name}". Use one of: {", ".join(names[1:])}.')
    return names.index(name)


def prop_mesh(name: str, level: int) -> SkinnedMesh:
    """In its socket's space, for a height of 1.75 m."""
    loft = Loft(("prop",), level)
    PROPS[prop_number(name)].shape(loft)
    return loft.body(1.0)


def prop_matrices(frame: Frame, name: str, pose: Floats) -> Floats:
    """What carries a prop's mesh into each of a clip's poses, at the size of whoever holds it."""
    prop = PROPS[prop_number(name)]
    return pose[:, frame.names.index(prop.bone)] @ np.diag([*[frame.scale] * 3, 1]) @ prop.socket
