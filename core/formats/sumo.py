"""The people in SUMO's floating car data, as XML."""

from array import array
from xml.parsers import expat

import numpy as np

from .. import limits
from ..errors import InputError
from ..settings import shown
from ..work import Progress, Work
from .columns import Columns, PersonNames
from .sheet import Sheet
from .table import CHARACTERS_AT_ONCE, READING

ONLY_VEHICLES = "SUMO wrote only vehicles to it. Simulate people, and save them with --person-fcd-output."
FIELDS = ("id", "time", "x", "y", "z")


def read_sumo_xml(text: str) -> Work[Sheet]:
    document, text = _FloatingCarData(), text.lstrip()
    try:
        for start in range(0, len(text), CHARACTERS_AT_ONCE):
            yield Progress(start / len(text), READING)
            document.parser.Parse(text[start : start + CHARACTERS_AT_ONCE], False)
        document.parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(f"this is not whole XML ({error}). Let the simulation run to its end.") from None
    if "vehicle" in document.tags and not document.lines:
        raise InputError(ONLY_VEHICLES)
    values = np.array(document.values).reshape(-1, len(FIELDS))
    rows = Columns(dict(zip(FIELDS, values.T, strict=True)), np.array(document.lines))
    rows, notes = document.names.numbered(rows)
    return Sheet(rows=rows, layout="SUMO", unit="m", notes=notes)


class _FloatingCarData:
    def __init__(self) -> None:
        self.values, self.lines, self.names = array("d"), array("q"), PersonNames()
        self.tags: set[str] = set()
        self._time = np.nan
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._element
        self.parser.StartDoctypeDeclHandler = self._refuse  # its entities could fill the memory

    def _refuse(self, *_: object) -> None:
        raise InputError("this XML is not SUMO's floating car data. Give what its --fcd-output writes.")

    def _element(self, tag: str, attributes: dict[str, str]) -> None:
        if not self.tags and tag != "fcd-export":
            self._refuse()
        self.tags.add(tag)
        if tag == "timestep":
            self._time = self._number(attributes, "time")
        elif tag == "person":
            if len(self.lines) >= limits.ROWS:
                raise InputError(f"it has more than the limit of {limits.ROWS:,} rows. Record fewer steps.")
            place = [self._number({"z": "0"} | attributes, axis) for axis in "xyz"]
            self.values.extend([self.names.index(attributes.get("id", "")), self._time, *place])
            self.lines.append(self.parser.CurrentLineNumber)

    def _number(self, attributes: dict[str, str], name: str) -> float:
        try:
            return float(attributes[name])
        except (KeyError, ValueError):
            value = shown(attributes[name]) if name in attributes else "missing"
            raise InputError(
                f"line {self.parser.CurrentLineNumber}: {name} is {value}. Have SUMO write it as a number."
            ) from None
