"""Loops that cannot work, refused by name."""

from ... import limits
from ...errors import InputError
from ...nav.site import Site
from .settings import AmbientCrowd


def check_loop(crowd: AmbientCrowd, site: Site, period: float) -> None:
    if not site.entrances:
        raise InputError("a loop needs entrances for people to come and go by. Add some.", "loop")
    shortest = 2.2 * crowd.radius / crowd.speed[1]
    if period < shortest:
        raise InputError(
            f"in {period:g} s nobody gets clear of their own place. "
            f"Make the shot at least {shortest:.2f} s long.",
            "loop",
        )


def check_laps(seconds: float, period: float) -> None:
    """`seconds` is how long the slowest take to cross."""
    if seconds / period > limits.LAPS:
        raise InputError(
            f"the slowest walkers would stay for {seconds / period:,.0f} laps, past the limit of "
            f"{limits.LAPS:,}. Lengthen the shot, raise the slowest speed or use a smaller site.",
            "loop",
        )
