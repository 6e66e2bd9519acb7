"""Long work is a generator that yields progress, so that a caller can show it, pause or cancel."""

from collections.abc import Generator
from typing import NamedTuple, TypeVar

Product = TypeVar("Product")


class Progress(NamedTuple):
    fraction: float
    stage: str


Work = Generator[Progress, None, Product]


def finish(work: Work[Product]) -> Product:
    """Run to the end, ignoring progress."""
    while True:
        try:
            next(work)
        except StopIteration as done:
            return done.value


def portion(work: Work[Product], start: float, end: float) -> Work[Product]:
    """Run a part of a larger job, mapping its progress into the span from `start` to `end`."""
    try:
        while True:
            step = next(work)
            yield Progress(start + (end - start) * min(step.fraction, 1.0), step.stage)
    except StopIteration as done:
        return done.value
    finally:
        work.close()
