"""What was found in a character, in words."""

import numpy as np

from ...core.anim.clips.settings import BUILT_IN, HEADINGS, NO_CLIP
from .loading import Loaded

LISTED = 8  # characters of a collection


def describe(found: list[Loaded]) -> list[str]:
    if len(found) == 1:
        return _in_full(found[0])
    lines = []
    for loaded in found[:LISTED]:
        motion = ", ".join(loaded.standard.clips) or "built-in motion"
        lines.append(f"{loaded.character.name}: {loaded.standard.height:.2f} m, {motion}")
    lines += [f"and {len(found) - LISTED} more"] * (len(found) > LISTED)
    return [*lines, *dict.fromkeys(note for loaded in found for note in loaded.notes)]


def _in_full(loaded: Loaded) -> list[str]:
    standard = loaded.standard
    facing = f", facing {_axis(standard.facing)}" * ("walk" in standard.clips)
    lines = [f"{standard.height:.2f} m tall{facing}"] * (len(loaded.offer.bones) > 0)
    lines += [f"Humanoid, by {loaded.how}"] * bool(loaded.how)
    spare = {"walk": True, "run": loaded.character.runs, "idle": standard.humanoid}
    for role, built_in in spare.items():
        clips = standard.playing(role)
        stride = f", stride {clips[0].stride:.2f} m" if len(clips) == 1 and clips[0].stride else ""
        playing = ", ".join(clip.name for clip in clips) or (BUILT_IN if built_in else NO_CLIP)
        lines.append(f"{role.title()}: {playing}{stride}")
    lines += [f"Actions: {', '.join(standard.actions)}"] * bool(standard.actions)
    lines += [f"{len(loaded.characters)} outfits"] * bool(loaded.offer.bones and loaded.characters[1:])
    return [*lines, *loaded.notes]


def _axis(degrees: float) -> str:
    direction = np.exp(1j * np.radians(degrees))
    axes = [axis.upper() for axis, heading in HEADINGS.items() if abs(direction - heading) < 0.01]
    return axes[0] if axes else f"{degrees:.0f}° from +X"
