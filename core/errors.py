"""The one error that users are meant to read, and the wording of messages."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

OUT_OF_MEMORY = "memory ran out. Ask for fewer people, a shorter shot or a smaller site."


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy; `key` says where in a set-up it lies."""

    def __init__(self, cause: str, key: str = "") -> None:
        super().__init__(f"{key}: {cause}" if key else cause)
        self.cause = cause
        self.key = key


@contextmanager
def under_key(key: str) -> Iterator[None]:
    """Extend the key path of an error on its way out: `radius` becomes `crowds[0].radius`."""
    try:
        yield
    except InputError as error:
        joint = "." if error.key and not error.key.startswith("[") else ""
        raise InputError(error.cause, key + joint + error.key) from None


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the file or object that is being read in front of an error's message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for a misspelt word: the nearest valid one, or else all of them."""
    options = list(known)
    nearest = difflib.get_close_matches(word.lower(), options, n=1)
    return f'Did you mean "{nearest[0]}"?' if nearest else f"Use one of: {', '.join(options)}."


def counted(number: int) -> str:
    return "1 person" if number == 1 else f"{number:,} people"
