"""What was found in a character, in words."""

import numpy as np

from ...core.anim.clips.settings import HEADINGS
from .loading import Loaded

LISTED = 8  # characters of a collection


def describe(found: list[Loaded]) -> list[str]:
    if len(found) == 1:
        return _in_full(found[0])
    lines = [
        f"{loaded.character.name}: {loaded.standard.height:.2f} m, {', '.join(loaded.standard.clips)}"
        for loaded in found[:LISTED]
    ]
    lines += [f"and {len(found) - LISTED} more"] * (len(found) > LISTED)
    return [*lines, *dict.fromkeys(note for loaded in found for note in loaded.notes)]


def _in_full(loaded: Loaded) -> list[str]:
    standard = loaded.standard
    lines = [f"{standard.height:.2f} m tall, facing {_axis(standard.facing)}"]
    for role in ("walk", "run", "idle"):
        cycle = standard.clips.get(role)
        stride = f", stride {cycle.stride:.2f} m" if cycle and cycle.stride else ""
        lines.append(f"{role.title()}: {cycle.name if cycle else 'none'}{stride}")
    return [*lines, *loaded.notes]


def _axis(degrees: float) -> str:
    direction = np.exp(1j * np.radians(degrees))
    axes = [axis.upper() for axis, heading in HEADINGS.items() if abs(direction - heading) < 0.01]
    return axes[0] if axes else f"{degrees:.0f}° from +X"
