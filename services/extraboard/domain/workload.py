"""How absences become a day's known duties, open work and absent reserves."""

import datetime as dt
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from extraboard.domain.calendar import DAY, LONGEST_HORIZON, Calendar, days_between

KNOWN_DUTY_SECONDS = 4 * 3600
LONGEST_NOTICE = LONGEST_HORIZON.days + 4
"""Days. No day lies further from its cutoff."""
ALWAYS_KNOWN = 0.0
"""The `declared` of a piece that was known at every cutoff."""

Span = tuple[float, float]


class Piece(NamedTuple):
    """The standing revision of one absence. Times are seconds since the epoch, for speed."""

    start: float
    end: float
    declared: float
    employee: str | None = None
    reserve: bool = False


def known_since(start: float, declared: float | None, in_advance: bool, sent: float) -> float:
    """An undated absence was always known if planned or listed ahead, and otherwise by its start."""
    if declared is not None:
        return declared
    return ALWAYS_KNOWN if in_advance else min(start, sent)


@dataclass
class Workload:
    """One operating day."""

    open_spans: list[Span] = field(default_factory=list)
    known_spans: list[Span] = field(default_factory=list)
    known_duties: int = 0
    short_duties: int = 0
    """Of the known duties, those within this day that leave an hour or more of the guarantee unused."""
    short_duty_spans: list[Span] = field(default_factory=list)
    open_minutes_by_notice: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    """Keyed by how many operating days ahead the work was declared."""
    reserves_on_leave: set[str] = field(default_factory=set)
    """Known at the cutoff."""
    reserves_absent: set[str] = field(default_factory=set)
    """Declared after it."""
    nameless_reserves_absent: int = 0
    runs: list[list[Piece]] = field(default_factory=list)
    """Each operator's pieces that start on this day."""
    sick_calls: list[float] = field(default_factory=list)
    """When each of `reserves_absent` was declared."""


def day_at(calendar: Calendar, seconds: float) -> dt.date:
    ends, days = _days_from_utc_midnight(calendar, seconds // 86_400)
    return days[bisect_right(ends, seconds)]


@lru_cache(maxsize=1 << 14)
def _days_from_utc_midnight(calendar: Calendar, days_since_epoch: float) -> tuple[list[float], list[dt.date]]:
    """The ends of the next operating days, and those days. A million absences fall on few."""
    day = calendar.day_of(dt.datetime.fromtimestamp(days_since_epoch * 86_400, dt.UTC))
    days = days_between(day, day + 3 * DAY)
    return [day_bounds(calendar, each)[1] for each in days[:-1]], days


@lru_cache(maxsize=1 << 14)
def day_bounds(calendar: Calendar, day: dt.date) -> Span:
    return calendar.start_of(day).timestamp(), calendar.end_of(day).timestamp()


@lru_cache(maxsize=1 << 14)
def _cutoff_of(calendar: Calendar, day: dt.date) -> float:
    return calendar.cutoff(calendar.horizon_of(day)).timestamp()


def split_by_day(calendar: Calendar, start: float, end: float) -> Iterator[tuple[dt.date, Span]]:
    day = day_at(calendar, start)
    while start < end:
        day_ends = day_bounds(calendar, day)[1]
        yield day, (start, min(end, day_ends))
        start, day = day_ends, day + DAY


def workloads(
    calendar: Calendar, pieces: Iterable[Piece], guarantee_hours: float = 8
) -> dict[dt.date, Workload]:
    """Every day that the pieces touch."""
    days: dict[dt.date, Workload] = defaultdict(Workload)
    operators: dict[str, list[Piece]] = defaultdict(list)
    reserves: dict[str, list[Piece]] = defaultdict(list)
    for piece in pieces:
        if piece.employee is not None:
            (reserves if piece.reserve else operators)[piece.employee].append(piece)
        elif piece.reserve:
            for day in days_taken(calendar, [piece], guarantee_hours):
                days[day].nameless_reserves_absent += 1
        else:
            _add_operator(calendar, [piece], days, guarantee_hours)
    for own in operators.values():
        _add_operator(calendar, own, days, guarantee_hours)
    for reserve, own in reserves.items():
        on_leave = days_taken(calendar, own, guarantee_hours, known_at_cutoff=True)
        for day in sorted(days_taken(calendar, own, guarantee_hours)):
            (days[day].reserves_on_leave if day in on_leave else days[day].reserves_absent).add(reserve)
            if day not in on_leave:
                opens, closes = day_bounds(calendar, day)
                days[day].sick_calls.append(
                    min(p.declared for p in own if p.start < closes and opens < p.end)
                )
    return dict(days)


def _add_operator(
    calendar: Calendar, pieces: list[Piece], days: dict[dt.date, Workload], guarantee_hours: float
) -> None:
    early: dict[dt.date, list[Piece]] = defaultdict(list)
    known: list[Piece] = []
    unknown: list[Piece] = []
    runs: dict[dt.date, list[Piece]] = defaultdict(list)
    for piece in pieces:
        day = day_at(calendar, piece.start)
        (early[day] if piece.declared < _cutoff_of(calendar, day) else unknown).append(piece)
        runs[day].append(piece)
    for day, run in runs.items():
        days[day].runs.append(_without_overlap(run) if len(run) > 1 else run)
    if len(pieces) == 1 and unknown:  # as most are
        _add_open(calendar, unknown, days)
        return
    for day, duty in early.items():
        if (seconds := _seconds_in(duty)) >= KNOWN_DUTY_SECONDS:
            days[day].known_duties += 1
            if (
                seconds <= (guarantee_hours - 1) * 3600
                and max(p.end for p in duty) <= day_bounds(calendar, day)[1]
            ):
                days[day].short_duties += 1
                days[day].short_duty_spans += [part[:2] for part in _without_overlap(duty)]
            known += duty
        else:
            unknown += duty

    known = _without_overlap(known)
    for piece in known:
        for day, span in split_by_day(calendar, piece.start, piece.end):
            days[day].known_spans.append(span)
    _add_open(calendar, _outside(_without_overlap(unknown), known), days)


def _add_open(calendar: Calendar, pieces: Iterable[Piece], days: dict[dt.date, Workload]) -> None:
    for piece in pieces:
        declared_on = day_at(calendar, piece.declared)
        for day, (start, end) in split_by_day(calendar, piece.start, piece.end):
            days[day].open_spans.append((start, end))
            notice = min(max((day - declared_on).days, 0), LONGEST_NOTICE)
            days[day].open_minutes_by_notice[notice] += (end - start) / 60


def _without_overlap(pieces: list[Piece]) -> list[Piece]:
    """In order, each trimmed to what the earlier ones leave."""
    trimmed: list[Piece] = []
    for piece in sorted(pieces):
        if not trimmed or piece.start >= trimmed[-1].end:
            trimmed.append(piece)
        elif piece.end > trimmed[-1].end:
            trimmed.append(piece._replace(start=trimmed[-1].end))
    return trimmed


def _outside(pieces: list[Piece], taken: list[Piece]) -> Iterator[Piece]:
    """The parts of `pieces` that `taken` does not cover. Both are in order and free of overlap."""
    index = 0
    for piece in pieces:
        start = piece.start
        while index < len(taken) and taken[index].start < piece.end:
            if taken[index].start > start:
                yield piece._replace(start=start, end=taken[index].start)
            start = max(start, taken[index].end)
            if start > piece.end:
                break
            index += 1
        if start < piece.end:
            yield piece if start == piece.start else piece._replace(start=start)


def days_taken(
    calendar: Calendar, pieces: Iterable[Piece], guarantee_hours: float, *, known_at_cutoff: bool = False
) -> set[dt.date]:
    """The days that one reserve's absences take: those on which they add up to half the guarantee or more.

    On any other day the reserve is still on the board. An absence counts for the day that holds most of it,
    and for any other that it half fills.
    """
    by_day: dict[dt.date, list[Piece]] = defaultdict(list)
    for piece in pieces:
        seconds = {day: end - start for day, (start, end) in split_by_day(calendar, piece.start, piece.end)}
        main_day = max(seconds, key=seconds.__getitem__)
        for day in seconds:
            counts = day == main_day or seconds[day] >= 12 * 3600
            if counts and (not known_at_cutoff or piece.declared < _cutoff_of(calendar, day)):
                by_day[day].append(piece)
    return {day for day, own in by_day.items() if _seconds_in(own) >= guarantee_hours * 3600 / 2}


def _seconds_in(pieces: list[Piece]) -> float:
    return sum(part.end - part.start for part in _without_overlap(pieces))


def days_touched(calendar: Calendar, start: float, end: float) -> list[dt.date]:
    return days_between(day_at(calendar, start), day_at(calendar, max(start, end - 1e-3)))
