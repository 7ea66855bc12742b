"""What `workloads` finds of regular operators' days, for a million pieces at once."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.calendar import DAY, Calendar, days_between
from extraboard.domain.workload import KNOWN_DUTY_SECONDS, day_at

Floats = NDArray[np.float64]
Places = NDArray[np.intp]

_AT_ONCE = 50_000
"""Pieces. Operators are taken in shares of about so many, to save memory."""


class OperatingDays:
    """Those from the first of some instants to the last."""

    def __init__(self, calendar: Calendar, *instants: Floats) -> None:
        ends = [
            day_at(calendar, float(pick(each))) for each in instants if len(each) for pick in (np.min, np.max)
        ]
        self.dates = days_between(min(ends), max(ends)) if ends else []
        edges = [*self.dates, *(last + DAY for last in self.dates[-1:])]
        self.edges = np.array([calendar.start_of(day).timestamp() for day in edges])

    def places(self, instants: Floats) -> Places:
        """Nearly every day lasts 24 hours, and to check a guess is several times quicker than to search."""
        if len(self.edges) < 2:
            return np.searchsorted(self.edges, instants, side="right") - 1
        places: Places = ((instants - self.edges[0]) / 86_400).astype(np.intp).clip(0, len(self.dates) - 1)
        wrong = np.flatnonzero((instants < self.edges[places]) | (instants >= self.edges[places + 1]))
        places[wrong] = np.searchsorted(self.edges, instants[wrong], side="right") - 1
        return places


class DayOfWork(NamedTuple):
    date: dt.date
    spans: Floats
    """A start and an end for each, known duties included."""
    known_duties: int
    known_seconds: float


def days_of_work(
    calendar: Calendar, starts: Floats, ends: Floats, declared: Floats, operators: Places
) -> Iterator[DayOfWork]:
    """In order. Pieces with one number in `operators` are one person's."""
    if not len(starts):
        return
    days = OperatingDays(calendar, starts, ends)
    cutoffs = np.array([calendar.cutoff(calendar.horizon_of(day)).timestamp() for day in days.dates])
    shares = (operators % (len(starts) // _AT_ONCE + 1)).astype(np.int16)
    parts = []
    for share in np.flatnonzero(np.bincount(shares)):
        own = np.flatnonzero(shares == share)
        own = own[np.lexsort((starts[own], operators[own]))]
        parts.append(_work(days, cutoffs, starts[own], ends[own], declared[own], operators[own]))
    for place, date in enumerate(days.dates):
        spans = np.concatenate([part.spans[part.firsts[place] : part.firsts[place + 1]] for part in parts])
        if len(spans):
            duties = sum(int(part.known_duties[place]) for part in parts)
            yield DayOfWork(date, spans, duties, sum(float(part.known_seconds[place]) for part in parts))


class _WorkOfSome(NamedTuple):
    spans: Floats
    """In order of day."""
    firsts: Places
    """Where each day's spans begin."""
    known_duties: Places
    known_seconds: NDArray[np.number]


def _work(
    days: OperatingDays, cutoffs: Floats, starts: Floats, ends: Floats, declared: Floats, operators: Places
) -> _WorkOfSome:
    """The pieces are by operator, then by start."""
    first_days, count = days.places(starts), len(days.dates)
    early = np.flatnonzero(declared < cutoffs[first_days])
    is_new = (np.diff(operators[early], prepend=-1) != 0) | (np.diff(first_days[early], prepend=-1) != 0)
    duties = np.cumsum(is_new) - 1
    lengths = ends[early] - _without_overlap(starts[early], ends[early], duties)
    is_known = np.bincount(duties, lengths) >= KNOWN_DUTY_SECONDS
    known_duties = np.bincount(first_days[early[is_new][is_known]], minlength=count)

    known = early[is_known[duties]]
    places, spans = _by_day(days, _without_overlap(starts[known], ends[known], operators[known]), ends[known])
    known_seconds = np.bincount(places, spans[:, 1] - spans[:, 0], count)
    places, spans = _by_day(days, _without_overlap(starts, ends, operators), ends)
    return _WorkOfSome(spans, np.searchsorted(places, np.arange(count + 1)), known_duties, known_seconds)


def _without_overlap(starts: Floats, ends: Floats, groups: Places) -> Floats:
    """The starts, moved past what earlier pieces of their group cover. They are by group, then by start."""
    if not len(starts):
        return starts
    # Complex numbers are ordered by their real part first, so the running maximum begins anew in each group.
    latest = np.maximum.accumulate(groups + 1j * ends).imag
    covered = np.where(np.diff(groups, prepend=-1) == 0, np.roll(latest, 1), -np.inf)
    return np.minimum(np.maximum(starts, covered), ends)


def _by_day(days: OperatingDays, starts: Floats, ends: Floats) -> tuple[Places, Floats]:
    """Cut where a day ends, and in order of day."""
    is_left = starts < ends
    starts, ends = starts[is_left], ends[is_left]
    first = days.places(starts)
    parts = days.places(np.nextafter(ends, -np.inf)) + 1 - first
    pieces = np.repeat(np.arange(len(starts)), parts)
    places = np.arange(len(pieces)) - (np.cumsum(parts) - parts - first)[pieces]
    order = np.argsort(places, kind="stable")
    places, pieces = places[order], pieces[order]
    spans = np.maximum(starts[pieces], days.edges[places]), np.minimum(ends[pieces], days.edges[places + 1])
    return places, np.column_stack(spans)
