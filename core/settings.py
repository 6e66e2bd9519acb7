"""A setting has one definition, which serves the scene file, the panel and the reference.

A record is a frozen dataclass that derives from `Settings` and declares its fields with `setting`.
A field's kind checks and converts a value, whether it comes from JSON, from Blender or from code.
"""

import math
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np

from . import limits
from .errors import InputError, suggest, under_key


def shown(value: object) -> str:
    """A user's value, cut to a length that suits a message."""
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


class Kind:
    def read(self, value: Any) -> Any:
        """Check and convert. A value that was read before passes unchanged."""
        raise NotImplementedError

    def write(self, value: Any) -> Any:
        """The value as JSON holds it."""
        return value


@dataclass(frozen=True)
class Number(Kind):
    low: float
    high: float
    unit: str = ""
    whole: bool = False
    words: tuple[str, ...] = ()  # accepted in place of a number, such as "max"

    def read(self, value: Any) -> Any:
        if isinstance(value, str) and value.lower() in self.words:
            return value.lower()
        in_range = isinstance(value, Real) and not isinstance(value, bool) and self._holds(value)
        if not in_range or (self.whole and value != math.floor(value)):
            wanted = f"a {'whole ' * self.whole}number from {self.low:,.10g} to {self.high:,.10g} {self.unit}"
            others = "".join(f', or "{word}"' for word in self.words)
            raise InputError(f"{shown(value)} is not allowed. Give {wanted.strip()}{others}.")
        return int(value) if self.whole else float(value)

    def _holds(self, value: Any) -> bool:
        # Blender stores settings as float32, which can land just outside a limit.
        return bool(
            self.low - 1e-7 * min(abs(self.low), 1e3) <= value <= self.high + 1e-7 * min(abs(self.high), 1e3)
        )


COORDINATE = Number(-limits.COORDINATE, limits.COORDINATE, "m")
SEED = Number(0, 2**31 - 1, whole=True)


class Flag(Kind):
    def read(self, value: Any) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{shown(value)} is not allowed. Give true or false.")
        return bool(value)


class Text(Kind):
    def read(self, value: Any) -> str:
        if not isinstance(value, str):
            raise InputError(f"{shown(value)} is not text. Put it in double quotes.")
        return value


@dataclass(frozen=True)
class Choice(Kind):
    """One of several words, each with its help. Blender stores the position: only ever append."""

    options: Mapping[str, str]

    def read(self, value: Any) -> str:
        if not isinstance(value, str) or value.lower() not in self.options:
            raise InputError(f"{shown(value)} is not known. {suggest(str(value), self.options)}")
        return value.lower()


@dataclass(frozen=True)
class ListOf(Kind):
    item: Kind
    fewest: int = 0
    most: int = limits.LIST_ITEMS

    def read(self, value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple | np.ndarray):
            raise InputError(f"{shown(value)} is not a list. Put the values in square brackets.")
        if not self.fewest <= len(value) <= self.most:
            wanted = f"{self.fewest}" if self.fewest == self.most else f"from {self.fewest} to {self.most:,}"
            raise InputError(f"the list has {len(value):,} items. Give {wanted}.")
        items = []
        for index, item in enumerate(value):
            with under_key(f"[{index}]"):
                items.append(self.item.read(item))
        return tuple(items)

    def write(self, value: Any) -> list[Any]:
        return [self.item.write(item) for item in value]


@dataclass(frozen=True)
class Range(Kind):
    """A least and a greatest value."""

    item: Number

    def read(self, value: Any) -> tuple[Any, ...]:
        least, greatest = ListOf(self.item, 2, 2).read(value)
        if least > greatest:
            raise InputError(f"{least:g} is more than {greatest:g}. Give the lower value first.")
        return least, greatest

    def write(self, value: Any) -> list[Any]:
        return list(value)


@dataclass(frozen=True)
class Points(Kind):
    """Rows of numbers, such as `[x, y]`, as a read-only array."""

    columns: tuple[str, ...] = ("x", "y")
    fewest: int = 1

    def read(self, value: Any) -> Any:
        try:
            points = np.array(value)
        except ValueError:
            points = np.empty(0)
        if points.dtype.kind not in "iuf" or points.shape[1:] != (len(self.columns),):
            raise InputError(f"{shown(value)} is not allowed. Give a list of [{', '.join(self.columns)}].")
        if len(points) < self.fewest:
            raise InputError(f"there are {len(points)} points. Give at least {self.fewest}.")
        points = points.astype(float)
        for row, column in np.argwhere(~(np.abs(points) <= limits.COORDINATE))[:1]:
            with under_key(f"[{row}]"):
                COORDINATE.read(float(points[row, column]))
        points.flags.writeable = False
        return points

    def write(self, value: Any) -> Any:
        return value.tolist()


class Polygon(Kind):
    """An outline in either winding, closed or not. It is kept without the closing point."""

    def read(self, value: Any) -> Any:
        points = Points(fewest=3).read(value)
        if len(np.unique(points, axis=0)) < 3:
            raise InputError("the polygon has no area. Give at least three different corners.")
        return points[:-1] if (points[0] == points[-1]).all() else points

    def write(self, value: Any) -> Any:
        return value.tolist()


@dataclass(frozen=True)
class Record(Kind):
    """A nested record. With `shorthand`, a bare value stands for the record with only that key."""

    settings: type["Settings"]
    shorthand: str = ""

    def read(self, value: Any) -> Any:
        if isinstance(value, self.settings):
            return value
        if self.shorthand and not isinstance(value, Mapping):
            value = {self.shorthand: value}
        return self.settings.from_json(value)

    def write(self, value: Any) -> Any:
        written = value.to_json()
        return written[self.shorthand] if list(written) == [self.shorthand] else written


class Definition(NamedTuple):
    name: str  # the field
    key: str  # in a scene file
    label: str  # in a panel
    kind: Kind
    default: Any  # MISSING where a value must be given; None where it may be left out
    help: str
    advanced: bool  # folded away in a panel


def setting(
    kind: Kind, default: Any = MISSING, *, help: str, label: str = "", key: str = "", advanced: bool = False
) -> Any:
    """Declare a field of a `Settings` record. `key` and `label` follow the field's name unless given."""
    return field(default=default, metadata={"setting": (kind, help, label, key, advanced)})


@dataclass(frozen=True, kw_only=True, eq=False)
class Settings:
    """Subclasses extend `check` with the rules that span several fields."""

    def __post_init__(self) -> None:
        for item in self.definitions():
            value = getattr(self, item.name)
            if value is not None or item.default is not None:
                with under_key(item.key):
                    object.__setattr__(self, item.name, item.kind.read(value))
        self.check()

    def check(self) -> None:
        pass

    @classmethod
    def definitions(cls) -> list[Definition]:
        found = []
        for item in fields(cls):
            if "setting" in item.metadata:
                kind, help, label, key, advanced = item.metadata["setting"]
                label = label or item.name.replace("_", " ").title()
                found.append(
                    Definition(item.name, key or item.name, label, kind, item.default, help, advanced)
                )
        return found

    @classmethod
    def from_json(cls, mapping: Any) -> Self:
        known = {item.key: item for item in cls.definitions()}
        values = {}
        for key, value in lower_keys(mapping).items():
            if key not in known:
                raise InputError(f"unknown key {shown(key)}. {suggest(key, known)}")
            values[known[key].name] = value
        for key, item in known.items():
            if item.default is MISSING and item.name not in values:
                raise InputError(f'"{key}" is missing. Add it: {item.help}.')
        return cls(**values)

    def to_json(self) -> dict[str, Any]:
        """Every setting that differs from its default."""
        written = {}
        for item in self.definitions():
            value = getattr(self, item.name)
            if value is None:
                continue
            plain = item.kind.write(value)
            if item.default is MISSING or item.default is None or plain != item.kind.write(item.default):
                written[item.key] = plain
        return written


def lower_keys(mapping: Any) -> dict[str, Any]:
    if not isinstance(mapping, Mapping):
        raise InputError(f'{shown(mapping)} is not allowed. Give keys and values: {{"key": value}}.')
    lowered = {str(key).strip().lower(): value for key, value in mapping.items()}
    if len(lowered) < len(mapping):
        raise InputError("a key is given twice, in different letter case. Keep one.")
    return lowered
