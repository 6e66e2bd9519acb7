"""Polygons from well-known text."""

import re
from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..settings import Polygon, shown
from .files import read_text, reading

Rings = tuple[Floats, ...]
_COMMENT = re.compile(r"^[ \t]*(?:#|--|//).*", re.MULTILINE)
_GEOMETRY = re.compile(
    r"\b((?:MULTI ?)?(?:POLYGON|LINESTRING|POINT|SURFACE)|CURVEPOLYGON|TRIANGLE|TIN|GEOMETRY ?COLLECTION)"
    r"\s{0,99}(?:ZM|Z|M)?\s{0,99}(?=\((?!\s{0,99}[a-z]+\s{0,99}\)))",
    re.IGNORECASE,
)
_BRACKET = re.compile(r"[()]")
RING_DEPTH = {"POLYGON": 2, "MULTIPOLYGON": 3}


def read_wkt(path: Path) -> tuple[Rings, ...]:
    """Every polygon in the file, as its outline and then its holes. Other text is passed over."""
    with reading(path):
        return tuple(_WktParser(_COMMENT.sub("", read_text(path, limits.SCENE_FILE_BYTES))).polygons())


class _WktParser:
    def __init__(self, text: str) -> None:
        self.text = text

    def polygons(self) -> list[Rings]:
        geometries = list(_GEOMETRY.finditer(self.text))
        if not any(found[1].upper().endswith("POLYGON") for found in geometries):
            raise InputError(
                "there is no polygon in it. Give a POLYGON, a MULTIPOLYGON or a collection of them."
            )
        polygons: list[Rings] = []
        checked = 0
        for found in geometries:
            kind = found[1].upper().replace(" ", "")
            if found.start() >= checked:
                checked = self._end(found.end())
            if kind in RING_DEPTH:
                polygons += self._parts(found.end(), RING_DEPTH[kind])
            elif kind != "GEOMETRYCOLLECTION":
                raise self._error(
                    found.start(), f"a {kind} is no walkable area. Remove it, or make it a POLYGON."
                )
        return polygons

    def _end(self, start: int) -> int:
        """Where the bracket at `start` closes."""
        depth = 0
        for bracket in _BRACKET.finditer(self.text, start):
            depth += 1 if bracket[0] == "(" else -1
            if depth > limits.NESTING:
                raise self._error(
                    start, f"brackets nest deeper than the limit of {limits.NESTING}. Flatten them."
                )
            if not depth:
                if re.compile(r"[\s,]*[()]").match(self.text, bracket.end()):
                    raise self._error(bracket.end(), "a bracket closes too early. Check the brackets.")
                return bracket.end()
        raise self._error(start, "a bracket is never closed. Check that the file is whole.")

    def _parts(self, start: int, ring_depth: int) -> list[Rings]:
        parts: list[list[Floats]] = []
        depth, since = 0, start
        for bracket in _BRACKET.finditer(self.text, start):
            between = self.text[since : bracket.start()]
            if depth == ring_depth and bracket[0] == ")":
                parts[-1].append(self._ring(between, since))
            elif depth == ring_depth or between.upper().replace("EMPTY", "").strip(",; \t\n"):
                raise self._error(
                    since, 'the brackets do not fit a polygon. Write "POLYGON ((x y, x y, ...))".'
                )
            depth, since = depth + (1 if bracket[0] == "(" else -1), bracket.end()
            if bracket[0] == "(" and depth == ring_depth - 1:
                parts.append([])
            if not depth:
                break
        return [tuple(rings) for rings in parts if rings]

    def _ring(self, text: str, start: int) -> Floats:
        points = text.replace(",", ".").split(";") if ";" in text else text.split(",")
        if len(points) > limits.LIST_ITEMS:
            raise self._error(
                start, f"a ring has more than the limit of {limits.LIST_ITEMS:,} points. Simplify it."
            )
        rows, width = [], min(max(len(points[0].split()), 2), 4)
        for point in points:
            try:
                values = [float(value) for value in point.split()]
            except ValueError:
                values = []
            if len(values) != width or not abs(values[0]) + abs(values[1]) <= 2 * limits.COORDINATE:
                raise self._error(
                    start + len(point) - len(point.lstrip()),
                    f'{shown(point.strip())} is not a point. Write "x y, x y, ..." with decimal points.',
                )
            rows.append(values[:2])
            start += len(point) + 1
        try:
            return Polygon().read(np.array(rows))
        except InputError as error:
            raise self._error(start, error.cause) from None

    def _error(self, position: int, cause: str) -> InputError:
        line = self.text.count("\n", 0, position) + 1
        return InputError(f"line {line}: {cause}")
