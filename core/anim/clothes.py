"""Telling a humanoid's clothes from its skin and hair, by where each face is and what colour it has.

One texture often holds all of them. So a garment is a colour and a zone of the body: a shader recolours what
is near that colour, within that zone, and nearer to it than to the skin's.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, Bools, Floats, Ints, offsets
from .humanoid import Humanoid
from .people.loft import SURFACES
from .rotations import cross, unit
from .skin import SkinnedMesh

LUMA = np.array([0.2126, 0.7152, 0.0722])
# Colours differ by their hue and, less, by their lightness: folds and baked shadows change only that.
BLACK, LIGHTNESS = 0.02, 0.55
ALIKE = 0.11  # colours this near are one cloth, or skin
REACH = (0.2, 0.32)  # recolouring fades out between these distances from a garment's colour
# How surely each part wears the top and the bottom. What is short of 1 is added to the distance of colours.
ZONES = {
    "hips": (0.95, 1),
    "spine": (1, 0.92),
    "chest": (1, 0.7),
    "neck": (0.93, 0),
    "shoulder": (1, 0),
    "upper_arm": (1, 0),
    "forearm": (1, 0),
    "thigh": (0.9, 1),
    "shin": (0.85, 1),
}
WORN_ON = {"top": ("spine", "chest", "shoulder", "upper_arm"), "bottom": ("hips", "thigh", "shin")}


class Clothing(NamedTuple):
    zones: Floats  # (vertices, 2), as in ZONES
    skin: tuple[Floats, ...]  # linear colours that stay
    garments: dict[int, dict[str, Floats]]  # for each material with any: the colour of "top" and "bottom"
    suit: bool  # top and bottom are of one cloth


def colour_distance(first: Floats, second: Floats) -> Floats:
    hue = np.linalg.norm(unit(first + BLACK) - unit(second + BLACK), axis=-1)
    return hue + LIGHTNESS * np.abs(np.sqrt(first @ LUMA) - np.sqrt(second @ LUMA))


def _parts(humanoid: Humanoid) -> Array:
    """For each bone, the part of the body without its side."""
    part_of = {bone: name.partition(".")[0] for name, bone in humanoid.bones.items()}
    return np.array([part_of[bone] for bone in humanoid.part])


def plain_dress(humanoid: Humanoid, body: SkinnedMesh) -> Ints:
    """For a body that has no colours: each face's number in the built-in people's SURFACES."""
    first = body.corners[offsets(body.sides)[:-1]]
    part, (_, back, rise) = _parts(humanoid)[body.bones[first, 0]], body.vertices[first].T
    worn = np.where(rise < 1.06 * humanoid.leg, SURFACES.index("bottom"), SURFACES.index("top"))
    for surface, places in {
        "top": ("upper_arm", "forearm"),
        "skin": ("neck", "head", "hand"),
        "shoes": ("foot", "toe"),
    }.items():
        worn[np.isin(part, places)] = SURFACES.index(surface)
    if (head := part == "head").any():
        back, rise = ((axis - axis[head].min()) / (np.ptp(axis[head]) or 1) for axis in (back, rise))
        worn[head & (rise > 0.95 - 0.9 * back)] = SURFACES.index("hair")
    return worn


def find_clothing(humanoid: Humanoid, body: SkinnedMesh, colours: Floats) -> Clothing:
    """`colours` are linear, one for each face, and not a number where none is known."""
    parts = _parts(humanoid)
    zones = np.array([ZONES.get(part, (0, 0)) for part in parts])[body.bones]
    starts = offsets(body.sides)[:-1]
    first, second, third = (body.vertices[body.corners[starts + corner]] for corner in range(3))
    normal = cross(second - first, third - first) * (body.sides[:, None] - 2)
    area = np.linalg.norm(normal, axis=1) * np.isfinite(colours[:, 0])
    colours, part = np.nan_to_num(colours).clip(0), parts[body.bones[body.corners[starts], 0]]

    def commonest(faces: Bools) -> list[Floats]:
        if not (total := area[faces].sum()):
            return []
        drawn = colours[faces][area[faces].cumsum().searchsorted((np.arange(200) + 0.5) / 200 * total)]
        alike = colour_distance(drawn[:, None], drawn) < ALIKE
        return [drawn[alike[alike.sum(axis=1).argmax()]].mean(axis=0)]

    face = (part == "head") & (unit(normal)[:, 1] < -0.6) & (area > 0)
    if face.any():
        face &= (first[:, 2] <= np.percentile(first[face, 2], 70)) & (
            first[:, 1] <= np.median(first[part == "head", 1])
        )
    skin = commonest(face) + [
        hands for hands in commonest(part == "hand") if hands[0] > 1.15 * hands[1] > hands[2]
    ]
    cloth = np.ones(len(area), bool)
    for colour in skin:
        cloth &= colour_distance(colours, colour) > ALIKE
    garments: dict[int, dict[str, Floats]] = {}
    for name, places in WORN_ON.items():
        there = np.isin(part, places)
        for material in np.unique(body.material[there]).tolist():
            faces = there & cloth & (body.material == material)
            if area[faces].sum() > 0.15 * area[there].sum():
                garments.setdefault(material, {})[name] = commonest(faces)[0]
    suit = any(len(worn) == 2 and colour_distance(*worn.values()) < 0.5 * ALIKE for worn in garments.values())
    return Clothing((zones * body.weights[..., None]).sum(axis=1), tuple(skin), garments, suit)
