"""Sets of days, kept as stretches from a first to a last day so that years of them stay small."""

import datetime as dt
from collections.abc import Iterable

from extraboard.domain.calendar import DAY, days_between

Stretch = tuple[dt.date, dt.date]
Stretches = tuple[Stretch, ...]


def merge(stretches: Iterable[Stretch], bridging: int = 0) -> Stretches:
    """In order and joined up, also across gaps of up to `bridging` days."""
    merged: list[Stretch] = []
    for first, last in sorted(stretch for stretch in stretches if stretch[0] <= stretch[1]):
        if merged and (first - merged[-1][1]).days <= bridging + 1:
            merged[-1] = (merged[-1][0], max(merged[-1][1], last))
        else:
            merged.append((first, last))
    return tuple(merged)


def minus(stretches: Stretches, others: Iterable[Stretch]) -> Stretches:
    for since, until in others:
        stretches = merge(
            part
            for first, last in stretches
            for part in ((first, min(last, since - DAY)), (max(first, until + DAY), last))
        )
    return stretches


def without(stretches: Stretches, days: Iterable[dt.date]) -> Stretches:
    return minus(stretches, ((day, day) for day in days))


def through(stretches: Iterable[Stretch], day: dt.date) -> Stretches:
    return merge((first, min(last, day)) for first, last in stretches)


def spelled(stretches: Stretches, most: int = 3) -> str:
    """For a message."""
    shown = [f"{first}" if first == last else f"{first} to {last}" for first, last in stretches[:most]]
    return ", ".join(shown) + " and more" * (len(stretches) > most)


def holds(stretches: Stretches, day: dt.date) -> bool:
    return any(first <= day <= last for first, last in stretches)


def differing(one: Stretches, other: Stretches) -> set[dt.date]:
    """The days that only one of the two holds."""
    days: set[dt.date] = set()
    for stretch in set(one) ^ set(other):
        days.symmetric_difference_update(days_between(*stretch))
    return days
