"""Bones by where they are and how they hang together, for rigs whose names say nothing."""

from itertools import combinations

import numpy as np

from ...arrays import Bools, Floats
from ..humanoid import SIDES, BoneMap
from ..rotations import cross, unit
from .figure import Figure

SHOULDER = 0.21  # of the way from the middle to the fingertips
ELBOW, HAND = 0.4, 0.24  # of the arm's length
FOREARM = 0.92  # of the upper arm's
ANKLE = 0.25  # of the hips' height, at most


def limbs_by_structure(figure: Figure, up: Floats) -> dict[str, int]:
    """Legs lead to the lowest skin, and arms to the widest. Which side is left is settled later."""
    rise = figure.points @ up
    floor, height = rise.min(), np.ptp(rise)
    low = (rise < floor + 0.12 * height) & (figure.heads[figure.owner] @ up < floor + 0.4 * height)
    lowest = {bone: rise[figure.owner == bone].min() for bone in np.unique(figure.owner[low]).tolist()}

    def merit(pair: tuple[int, int]) -> float:
        chains = [figure.heads[figure.between(figure.fork(*pair), bone)] @ up for bone in pair]
        return min(np.ptp(chain) if len(chain) > 2 else -np.inf for chain in chains) - sum(
            map(lowest.__getitem__, pair)
        )

    feet = max(combinations(lowest, 2), key=merit, default=None)
    if feet is None or merit(feet) == -np.inf:
        return {}
    chains = [figure.between(figure.fork(*feet), foot) for foot in feet]
    left = figure.heads[chains[0][2]] - figure.heads[chains[1][2]]
    left = unit(left - up * (left @ up))
    limbs: dict[str, int] = {}
    for side, chain in zip(SIDES, chains, strict=True):
        limbs |= {f"{name}.{side}": bone for name, bone in _leg(figure, chain, up, floor).items()}
    if len(limbs) < 6:
        return limbs
    legs = figure.skin_below(limbs["thigh.L"]) | figure.skin_below(limbs["thigh.R"])
    hips = figure.heads[[limbs["thigh.L"], limbs["thigh.R"]]].mean(axis=0)
    # A skirt may be wider than the arms, and a hat too, but neither hangs from bones that stand out.
    spread = (figure.points - hips + figure.heads[figure.owner] - hips) @ left
    tips = [int(np.where(legs | figure.prop, -np.inf, sign * spread).argmax()) for sign in SIDES.values()]
    chest = figure.fork(*figure.owner[tips].tolist())
    for side, tip in zip(SIDES, tips, strict=True):
        arm = _arm(figure, figure.between(chest, int(figure.owner[tip])), hips, left)
        limbs |= {f"{name}.{side}": bone for name, bone in arm.items()}
    return limbs


def _leg(figure: Figure, chain: list[int], up: Floats, floor: float) -> dict[str, int]:
    rise = figure.heads[chain] @ up - floor
    steps = np.diff(figure.heads[chain], axis=0)
    steep = -(steps @ up) > 0.8 * np.linalg.norm(steps, axis=1) + 1e-3 * figure.size
    thigh = int(steep.argmax())
    if not (ankles := [at for at in range(thigh + 2, len(chain)) if steep[at - 1]]):
        return {}
    ankle = next((at for at in ankles if rise[at] < ANKLE * rise[thigh]), ankles[-1])
    knee = min(range(thigh + 1, ankle), key=lambda at: abs(rise[at] - (rise[thigh] + rise[ankle]) / 2))
    return {"thigh": chain[thigh], "shin": chain[knee], "foot": chain[ankle]}


def _arm(figure: Figure, chain: list[int], hips: Floats, left: Floats) -> dict[str, int]:
    if not chain:
        return {}
    heads = figure.heads[chain]
    # The widest point may be a thumb or a sleeve, so the length is taken to the farthest skin.
    beyond = figure.points[
        figure.skin_below(chain[len(chain) // 2 - 1 if len(chain) > 1 else 0]) & ~figure.prop
    ]
    tip = beyond[np.linalg.norm(beyond - heads[0], axis=1).argmax()]
    to_tip, out = np.linalg.norm(heads - tip, axis=1), np.abs((heads - hips) @ left)

    def misfit(joints: tuple[int, ...]) -> float:
        points, length = heads[list(joints)], to_tip[joints[0]] + 1e-9
        spans = np.linalg.norm(np.diff(points, axis=0), axis=1) + 1e-9 * figure.size
        errors = [out[joints[0]] / (out[joints[0]] + length) - SHOULDER]
        if len(joints) == 3:
            errors += [
                0.25 * np.log(spans[1] / spans[0] / FOREARM),
                0.6 * (to_tip[joints[2]] / length - HAND),
            ]
        elif len(joints) == 2:
            errors.append(spans[0] / length - ELBOW)
        if len(joints) > 1:  # twist bones lie along the upper arm, and a shoulder blade does not
            aside = cross(heads[joints[0] : joints[1]] - points[0], unit(points[1] - points[0]))
            errors.append(3 * np.linalg.norm(aside, axis=1).max() / length)
        fingers = len(joints) == 3 and len(figure.children(chain[joints[2]])) > 2
        return float(np.square(errors).sum()) + 0.03 * (3 - len(joints)) - 0.01 * fingers

    best = min(
        (joints for count in (3, 2, 1) for joints in combinations(range(len(chain)), count)), key=misfit
    )
    return dict(zip(("upper_arm", "forearm", "hand"), (chain[at] for at in best), strict=False))


def with_trunk(figure: Figure, limbs: BoneMap, up: Floats, left: Floats) -> dict[str, int]:
    """The rest follows from the limbs: hips, spine, chest, neck, head, shoulders and toes."""
    heads, arms = figure.heads, [limbs[f"upper_arm.{side}"] for side in SIDES]
    chest = figure.fork(*arms)
    hips = figure.fork(chest, limbs["thigh.L"], limbs["thigh.R"])
    thighs = heads[[limbs["thigh.L"], limbs["thigh.R"]]].mean(axis=0)
    back = float((heads[arms].mean(axis=0) - thighs) @ up)
    while (
        (above := figure.parents[hips]) >= 0
        and above in figure.owner
        and np.linalg.norm(heads[above] - thighs) < min(0.3 * back, np.linalg.norm(heads[hips] - thighs))
    ):
        hips = int(above)
    found = {"hips": hips}
    for side, arm in zip(SIDES, arms, strict=True):
        if len(collar := figure.between(chest, arm)) > 1:
            found[f"shoulder.{side}"] = collar[0]
        found |= _toe(figure, limbs[f"foot.{side}"], cross(left, up), side, back)
    if chest != hips and (heads[chest] - thighs) @ up > 0.97 * back and figure.parents[chest] != hips:
        chest = int(figure.parents[chest])  # the arms hang from the neck
    if spine := figure.between(hips, chest):
        found["chest"] = chest
        if len(spine) > 1:
            found["spine"] = min(spine[:-1], key=lambda bone: abs((heads[bone] - thighs) @ up - 0.27 * back))
    above = figure.skin_below(chest) & ~figure.skin_below(arms[0]) & ~figure.skin_below(arms[1])
    above &= ((figure.points - thighs) @ up > 1.1 * back) & (
        np.abs((heads[figure.owner] - thighs) @ left) < 0.1 * back
    )
    if "head" in limbs or above.any():
        head = limbs["head"] if "head" in limbs else _skull(figure, above, up)
        if neck := [bone for bone in figure.between(chest, head) if bone not in found.values()]:
            found |= {"head": head} | ({"neck": neck[0]} if len(neck) > 1 else {})
    return found


def _skull(figure: Figure, above: Bools, up: Floats) -> int:
    """Of the bones that carry the bulk of the crown from below, the one that has most of it for its own."""
    rise = figure.points[above] @ up
    crown = above & (figure.points @ up >= rise.max() - 0.6 * np.ptp(rise))
    bones = {bone for owner in np.unique(figure.owner[crown]).tolist() for bone in figure.path(owner)}
    bulk = {bone: np.ptp(figure.points[crown & figure.skin_below(bone)], axis=0).sum() for bone in bones}
    bearers = [
        bone
        for bone in bones
        if bulk[bone] > 0.65 * max(bulk.values())
        and figure.heads[bone] @ up < rise.max() - 0.25 * np.ptp(rise)
    ]
    own = {bone: figure.points[crown & (figure.owner == bone)] for bone in bearers}
    spans = {bone: np.ptp(points, axis=0).sum() if len(points) else 0 for bone, points in own.items()}
    return max(sorted(bearers), key=lambda bone: (spans[bone], len(figure.path(bone))), default=-1)


def _toe(figure: Figure, foot: int, forward: Floats, side: str, back: float) -> dict[str, int]:
    ahead = {bone: (figure.heads[bone] - figure.heads[foot]) @ forward for bone in figure.children(foot)}
    toe = max(ahead, key=ahead.__getitem__, default=None)
    return {f"toe.{side}": toe} if toe is not None and ahead[toe] > 0.08 * back else {}
