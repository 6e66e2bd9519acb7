"""Rows of numbers as people, trackers and spreadsheets save them."""

import csv
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..settings import shown
from ..work import Progress, Work
from .columns import Columns, PersonNames
from .files import check_count, read_text

DELIMITERS = (";", "|", "\t", ",", None)  # None is any run of spaces and tabs
LONGEST_PREAMBLE = 1000  # lines
LONGEST_LINE = 10_000
CHARACTERS_AT_ONCE = 1 << 20
SPREADSHEET_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")
READING = "Reading the rows"
_NUMBER = re.compile(r"[-+]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?|nan|inf)", re.IGNORECASE)
_HEADING = re.compile(r"(.*?)(?:[/(\[] ?(\w+) ?[)\]]?|[ _](m|cm|mm|px|s|ms))?")
_AFFIX = re.compile(r"^\$pedestrian:|-pid\d+$")  # as Viswalk and Vadere add them to headings
_FILLER = " \t,;|\"'"


def table_text(path: Path) -> str:
    check_count(path, b"\n", limits.ROWS, "rows")
    return read_text(path, limits.DATA_FILE_BYTES)


def is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


class Table:
    """Finds the header, the first row and the delimiter. `known` maps each heading to its column's name.

    Under a header, a line with `fewest_numbers` numbers is a row, however many words it has besides.
    """

    def __init__(self, text: str, known: Mapping[str, str], *, fewest_numbers: int = 3) -> None:
        self._text, self._start = text, 0
        self.preamble: list[str] = []
        self.first_row: list[str] = []
        self._delimiter: str | None = None
        self.headings: list[str] = []
        self.names = PersonNames()
        self._header = ""
        self._header_delimiter: str | None = None
        self._named: list[tuple[str, int, str]] = []
        while self._start < len(text) and len(self.preamble) < LONGEST_PREAMBLE and not self.first_row:
            line = text[self._start : self._start + LONGEST_LINE].partition("\n")[0]
            if not self._take_as_first_row(line, fewest_numbers):
                self._try_as_header(line, known)
                self.preamble.append(line)
                self._start = text.find("\n", self._start) + 1 or len(text)
        self.columns: dict[str, int] = {}
        self.units: dict[str, str] = {}
        for name, at, unit in self._named:
            if name in self.columns:
                raise InputError(f'the header has two columns for "{name}". Keep one.')
            self.columns[name], self.units[name] = at, unit
        if self._header:
            self._check_nothing_is_skipped()

    def read(
        self,
        wanted: Mapping[str, int],
        *,
        parts: Mapping[str, int] | None = None,
        named: bool = False,
        skip_nameless: bool = False,
    ) -> Work[Columns]:
        """The columns at the given positions. Blank rows and comments are passed over.

        `parts` picks a number from a field that holds several. With `named`, `id` is an index of `names`.
        """
        self._marks: dict[str, int] = {}  # the first line on which each decimal mark was seen
        blocks: list[Floats] = [np.empty((0, len(wanted)))]
        lines = [np.empty(0, np.int32)]
        for done, numbers, rows in self._batches():
            yield Progress(done, READING)
            if skip_nameless:
                kept = [at for at, row in enumerate(rows) if self._has_field(row, wanted["id"])]
                numbers, rows = [numbers[at] for at in kept], [rows[at] for at in kept]
            plain = None if named or parts else self._plain(rows, numbers[0], wanted)
            blocks.append(self._untidy(rows, numbers, wanted, parts or {}, named) if plain is None else plain)
            lines.append(np.array(numbers, np.int32))
        if len(self._marks) > 1:
            raise InputError(
                f"line {self._marks[',']} has a comma in a number and line {self._marks['.']} a point, so "
                "one may separate thousands. Save the file with one decimal mark and no separators."
            )
        values = {name: np.concatenate([block[:, at] for block in blocks]) for at, name in enumerate(wanted)}
        return Columns(values, np.concatenate(lines))

    def _take_as_first_row(self, line: str, fewest_numbers: int) -> bool:
        if _is_comment(line):
            return False
        if self._header and not _is_comment(self._header):
            fields = _fields(line, self._header_delimiter)
            if sum(map(is_number, fields)) >= fewest_numbers:
                self._delimiter, self.first_row = self._header_delimiter, fields
                return True
        for delimiter in DELIMITERS:
            fields = _fields(line, delimiter)
            numbers = sum(map(is_number, fields))
            words = sum(map(bool, fields)) - numbers
            # A title may hold a date, and a row remarks or a damaged value.
            if numbers > max(words, 2) and (delimiter or _NUMBER.fullmatch(fields[0])):
                self._delimiter, self.first_row = delimiter, fields
                return True
        return False

    def _try_as_header(self, line: str, known: Mapping[str, str]) -> None:
        """The header is the line that names the most known columns, and at least three."""
        for delimiter in DELIMITERS:
            headings = [_heading(field) for field in _fields(line.lstrip("#%/ "), delimiter)]
            named = [(known[word], at, unit) for at, (word, unit) in enumerate(headings) if word in known]
            # Viswalk gives its header twice, first as a comment.
            is_repeat = len(named) == len(self._named) > 0 and self._header.lstrip(' "').startswith("*")
            if len(named) > max(len(self._named), 2) or is_repeat:
                self._header, self._header_delimiter, self._named = line, delimiter, named
                self.headings = [word for word, _ in headings]

    def _has_field(self, row: str, at: int) -> bool:
        return any(_fields(row[:LONGEST_LINE], self._delimiter)[at : at + 1])

    def _check_nothing_is_skipped(self) -> None:
        """Units may stand between the header and the first row, but nothing that begins like a row."""
        after = len(self.preamble) - self.preamble[::-1].index(self._header)
        for number, line in enumerate(self.preamble[after:], after + 1):
            if line.lstrip(_FILLER)[:1].isdigit():
                raise InputError(f"line {number}: {shown(line)} is not a whole row. Mend or remove it.")

    def _batches(self) -> Iterator[tuple[float, list[int], list[str]]]:
        """The share that is done, line numbers, and their lines."""
        start, first = self._start, len(self.preamble) + 1
        while start < len(self._text):
            stop = self._text.find("\n", start + CHARACTERS_AT_ONCE) + 1 or len(self._text)
            lines = self._text[start:stop].split("\n")
            numbers = [
                number
                for number, line in enumerate(lines, first)
                if line[:1].isdigit()
                or (line.strip(_FILLER) and not _is_comment(line) and line != self._header)
            ]
            if numbers:
                yield start / len(self._text), numbers, [lines[number - first] for number in numbers]
            start, first = stop, first + len(lines) - 1

    @property
    def _widest(self) -> int:
        """A header that is a comment may name only the first few columns."""
        return len(self.headings) if self.headings and not _is_comment(self._header) else len(self.first_row)

    def _plain(self, rows: list[str], first: int, wanted: Mapping[str, int]) -> Floats | None:
        """The quick way, for rows of nothing but numbers with decimal points."""
        with suppress(ValueError, IndexError):
            block = np.loadtxt(rows, delimiter=self._delimiter, comments=None, ndmin=2)
            if block.shape == (len(rows), self._widest):
                block = block[:, list(wanted.values())]
                if len(fractions := np.nonzero(block != np.floor(block))[0]):
                    self._marks.setdefault(".", first + int(fractions[0]))
                return block
        return None

    def _untidy(
        self,
        rows: list[str],
        numbers: list[int],
        wanted: Mapping[str, int],
        parts: Mapping[str, int],
        named: bool,
    ) -> Floats:
        block: list[float] = []
        fewest = max(len(self.first_row) * (self._delimiter is None), max(wanted.values()) + 1)
        for number, row in zip(numbers, rows, strict=True):
            fields = _fields(row[:LONGEST_LINE].partition(" #")[0], self._delimiter)
            if len(fields) < fewest or any(fields[self._widest :]):
                hint = " Decimal commas need semicolons between the values." * (
                    self._delimiter == "," and len(fields) > fewest
                )
                raise InputError(
                    f"line {number}: the row has {len(fields)} values in place of {self._widest}. "
                    f"Mend or remove it.{hint}"
                )
            for name, at in wanted.items():
                field = fields[at]
                if named and name == "id" and field:
                    block.append(self.names.index(field))
                    continue
                if name in parts:
                    field = "".join(field.split()[parts[name] : parts[name] + 1])
                if not _NUMBER.fullmatch(field):
                    value = shown(field) if field else "empty"
                    raise InputError(f"line {number}: {name} is {value}. Give a plain number.")
                for mark in ".,":
                    if mark in field:
                        self._marks.setdefault(mark, number)
                block.append(float(field.replace(",", ".")))
        return np.reshape(block, (-1, len(wanted)))


def _is_comment(line: str) -> bool:
    line = line.lstrip(' \t"')
    return line.startswith(("#", "%", "//", "*", "```")) and not line.startswith(SPREADSHEET_ERRORS)


def _fields(line: str, delimiter: str | None) -> list[str]:
    if delimiter and '"' in line:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        fields = line.split(delimiter)
    return [field.strip(" \t\"'") for field in fields]


def _heading(field: str) -> tuple[str, str]:
    """The word and the unit of a heading such as `X/cm`, `x (m)` or `time_s`."""
    found = _HEADING.fullmatch(_AFFIX.sub("", field[:100].lower()))
    assert found is not None
    return re.sub(r"[\W_]", "", found[1]), found[2] or found[3] or ""
