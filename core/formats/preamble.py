"""What the lines above a recording's rows say of it. The names of files and projects say nothing."""

import re

_VALUE = r"(?: ?[(\[]\w+[)\]])?[\s:=;,\"]{0,9}(-?\d+(?:[.,]\d+)?)"
_RATE_ENTRY = re.compile(rf"(?:^\W{{0,9}}|[,;] ?)(?:frame[ _]?rate|fps){_VALUE}", re.MULTILINE)
_RATES_IN_PROSE = (
    re.compile(rf"\bframe[ _]?rate{_VALUE}"),
    re.compile(r"(?<![\w.,-])(\d{1,9}(?:[.,]\d{1,9})?) ?fps\b"),
    re.compile(rf"\bfps{_VALUE}"),
)
_UNIT = re.compile(r"(?:\bin|\bunits?\s?[:=])\s?(mm|cm|m|px|pixels?|(?:milli|centi)?met(?:re|er)s?)\b(?!/)")
_NAME = re.compile(
    r"\b(?:project|file|(?:file)?name|path|geometry|video|experiment)\s?[:=][^,;\n]*"
    r"|(?<!\S)\S{1,260}\.[a-z]\w{1,3}\b"
)
_GROUND_HEIGHTS = re.compile(r"description\W+(?:passerby tracks|jpscore)|height of the ground")


def stated_rate(preamble: str) -> float | None:
    """An entry such as `framerate: 25` outranks a rate that is mentioned in passing."""
    prose = _NAME.sub("", preamble)
    for pattern in (_RATE_ENTRY, *_RATES_IN_PROSE):
        if found := pattern.search(prose):
            return float(found[1].replace(",", "."))
    return None


def stated_unit(preamble: str) -> str:
    found = _UNIT.search(_NAME.sub("", preamble))
    return found[1] if found else ""


def has_ground_heights(preamble: str) -> bool:
    """From a tracker, z is the height of the head."""
    return bool(_GROUND_HEIGHTS.search(preamble))
