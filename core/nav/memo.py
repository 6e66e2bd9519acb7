"""An unchanged set is not read twice: slow results are kept under a fingerprint of what they came from."""

import hashlib
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any, ClassVar, Generic

import numpy as np

from ..work import Product, Work


class Memo(Generic[Product]):
    """The few results that were last asked for. Work that fails or is cancelled leaves nothing."""

    every: ClassVar[list["Memo[Any]"]] = []

    def __init__(self, size: int) -> None:
        self._size = size
        self._kept: dict[bytes, Product] = {}
        self.every.append(self)

    def recall(self, sources: object, make: Callable[[], Work[Product]]) -> Work[Product]:
        key = fingerprint(sources)
        if key not in self._kept:
            for oldest in list(self._kept)[: max(len(self._kept) + 1 - self._size, 0)]:
                del self._kept[oldest]
            self._kept[key] = yield from make()
        self._kept[key] = self._kept.pop(key)
        return self._kept[key]


def forget_sites(*_: object) -> None:
    """Give back the memory, as when another file is opened."""
    for memo in Memo.every:
        memo._kept.clear()


def fingerprint(value: object) -> bytes:
    """Of arrays, records and plain values, nested in any way."""
    digest, pending = hashlib.sha256(), [value]
    while pending:
        item = pending.pop()
        if isinstance(item, np.ndarray):
            digest.update(f"{item.dtype}{item.shape}".encode())
            digest.update(np.ascontiguousarray(item))
        elif is_dataclass(item):
            pending.append([getattr(item, field.name) for field in fields(item)])
        elif isinstance(item, list | tuple):
            digest.update(f"[{len(item)}".encode())
            pending += item
        else:
            digest.update(f"{item!a},".encode())
    return digest.digest()
