"""Open runs without names or dates, from which lineups are rehearsed."""

from collections.abc import Sequence
from typing import TypeVar

from extraboard.domain.record import Record

Item = TypeVar("Item")

OpenRun = tuple[int, ...]
"""When it was declared, then each piece's start and end: all in minutes from the start of its day."""

LONG_BEFORE = -2 * 24 * 60
"""Stands for any earlier time too. No lineup is posted so soon."""


class RunSample(Record):
    """What was left open in the last weeks, however early it was declared."""

    runs: tuple[tuple[OpenRun, ...], ...]
    """Under Sunday's timetable, a weekday's and Saturday's. None of the three is empty."""
    sick_calls: tuple[int, ...] = ()
    """When reserves reported absent after the cutoff, in minutes from the start of the day."""


def thinned(items: Sequence[Item], most: int, offset: float = 0.5) -> list[Item]:
    """So many at even steps. `offset`, from 0 up to 1, says where in each step."""
    count = min(most, len(items))
    return [items[int((place + offset) * len(items) / count)] for place in range(count)]
