"""Absences that give a number of hours in place of clock times."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator

from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.absences.due_work import Stint


def trimmed(work: list[Stint], seconds: float, after: float = 0) -> Iterator[Stint]:
    """So much of a day's work, leaving out the first `after` seconds."""
    for stint in work:
        start, end = stint.start + max(after, 0), min(stint.end, stint.start + after + seconds)
        if start < end:
            yield stint._replace(start=start, end=end)
        after -= stint.end - stint.start


def length(work: list[Stint]) -> float:
    return sum(stint.end - stint.start for stint in work)


def is_daily(seconds: float, due: list[float]) -> bool:
    """Hours beside several working days are their total, unless they fit into one of them."""
    return sum(map(bool, due)) > 1 and seconds <= max(due)


def shares(seconds: float, due: list[float]) -> list[float]:
    """What is missed of each day. A small shortfall is the last day's, and a large one every day's."""
    if not any(due) or is_daily(seconds, due):
        return [seconds] * len(due)
    last = max(place for place, work in enumerate(due) if work)
    if (rest := seconds - sum(due[:last])) > 0:
        return [*due[:last], rest, *due[last + 1 :]]
    return [round(work * seconds / sum(due)) for work in due]


def in_turn(rows: Iterable[Absence]) -> Iterator[Absence]:
    """One employee's parts of a day follow one another. These are the rows that begin where another ends."""
    taken: Counter[tuple[str, dt.date]] = Counter()
    parts = (row for row in rows if row.days and row.days.is_part_of_a_day)
    for row in sorted(parts, key=lambda row: (row.declared or 0, row.id)):
        if row.employee and row.days and row.days.seconds:
            if after := taken[row.employee, row.days.first]:
                yield row._replace(after=after)
            taken[row.employee, row.days.first] += round(row.days.seconds)
