"""JSON with a limit on nesting, no key given twice, and errors that say what to mend."""

import json
import re
from typing import Any

import numpy as np

from .. import limits
from ..errors import InputError
from ..settings import shown

BYTES_AT_ONCE = 1 << 22
HINTS = {  # by the text round the fault, where a NUL marks the place
    r"\0\s*$": "The file ends too early: check that it is whole",
    r"\d,\0\d": "Write numbers with a decimal point",
    r",\s*\0[\]}]|\0,\s*[\]}]": "Remove the comma before the closing bracket",
    r"\0[\u201c\u201d\u2018\u2019']": 'Use straight double quotes, as in "key"',
    r"\0(//|/\*|#)": "Remove the comment",
    r"\0\\|\\\0": "Write paths with forward slashes",
}


def parse_json(text: str) -> Any:
    _check_nesting(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        near = f"{text[: error.pos][-80:]}\0{text[error.pos : error.pos + 80]}"
        hints = [hint for pattern, hint in HINTS.items() if re.search(pattern, near)]
        raise InputError(
            f"line {error.lineno}, column {error.colno}: this is not JSON ({error.msg}). "
            f"{hints[0] if hints else 'Mend that line'}."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits. Shorten it.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"the key {shown(key)} is given twice. Keep one.")
        mapping[key] = value
    return mapping


def _check_nesting(text: str) -> None:
    data = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(data.translate(None, bytes(set(range(256)) - set(b'"[]{}'))), np.uint8)
    depth = quotes = 0
    for first in range(0, len(marks), BYTES_AT_ONCE):
        some = marks[first : first + BYTES_AT_ONCE]
        seen = quotes + np.cumsum(some == ord('"'), dtype=np.int32)
        brackets = some[(seen % 2 == 0) & (some != ord('"'))]
        depths = depth + np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1), dtype=np.int32)
        if depths.max(initial=0) > limits.NESTING:
            raise InputError(f"brackets nest deeper than the limit of {limits.NESTING}. Flatten them.")
        depth, quotes = int(depths[-1]) if len(depths) else depth, int(seen[-1])
