"""A recording's rows as its file has them, before they are brought to metres and seconds."""

from dataclasses import dataclass

from .columns import Columns

UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001}


@dataclass(frozen=True, kw_only=True, eq=False)
class Sheet:
    """The rows have `id`, `x`, `y` and one of `time` (in seconds) and `frame`."""

    rows: Columns
    layout: str
    fps: float | None = None
    unit: str | None = None
    notes: tuple[str, ...] = ()
