"""Cuts a long list into parts that each fit an event."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from pydantic_core import to_json

T = TypeVar("T")
_ITEMS, _BYTES = 1200, 600_000
"""The rest of an event's megabyte is room for the names of the fields, where items are measured as tuples."""


def split(items: Sequence[T]) -> Iterator[Sequence[T]]:
    for start in range(0, len(items), _ITEMS):
        yield from _halved(items[start : start + _ITEMS])


def _halved(items: Sequence[T]) -> Iterator[Sequence[T]]:
    if len(items) == 1 or len(to_json(items)) <= _BYTES:
        yield items
    else:
        yield from _halved(items[: len(items) // 2])
        yield from _halved(items[len(items) // 2 :])
