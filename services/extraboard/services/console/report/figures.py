"""What some days add up to. A sum of which any part is unknown is unknown."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from extraboard.domain.expectation import LikelyUncovered
from extraboard.domain.measures import Measures
from extraboard.domain.record import Record
from extraboard.events.scores import LineupMeasures
from extraboard.services.console.read_model import Awards

GOOD_CHOICES = 3


class ReportedDay(Record):
    """Of a `DayScored`, what the report reads. A year of a hundred divisions is many of them."""

    date: dt.date
    horizon_start: dt.date
    final: bool
    unknown: bool = False
    expected: Measures | None
    realized: Measures
    agency_cancelled_hours: float | None = None
    uncovered_hours: float | None = None
    lineup: LineupMeasures | None = None
    expected_uncovered: LikelyUncovered | None = None


class ServiceHours(NamedTuple):
    open: float | None = None
    uncovered: float | None = None
    overtime: float | None = None
    cost: float | None = None
    worked: float | None = None
    paid: float | None = None

    @property
    def covered(self) -> float | None:
        return None if self.open is None or self.uncovered is None else self.open - self.uncovered

    @property
    def share_covered(self) -> float | None:
        return _share(self.covered, self.open)

    @property
    def utilization(self) -> float | None:
        return _share(self.worked, self.paid)

    @classmethod
    def at_best(cls, measures: Measures, known_duty_hours: float) -> Self:
        """Measures count known duties apart, each of which takes one reserve."""
        known = measures.known_duties * known_duty_hours
        work = measures.open_hours + known
        lost = min(measures.cancelled_hours, work)  # it is in whole periods, and the work is not
        paid = max(work - lost + measures.overstaffed_hours, 0)
        return cls(work, lost, measures.overtime_hours, measures.cost, work - lost, paid)

    @classmethod
    def total(cls, parts: Sequence[Self]) -> Self:
        return cls(*map(_sum, zip(*parts, strict=True)))


class WishesMet(NamedTuple):
    """In reserves, and over several days in reserve-days."""

    holders: int = 0
    first: int = 0
    good: int = 0

    @classmethod
    def of(cls, awards: Awards) -> Self:
        """Where nobody has a choice, nobody was asked."""
        choices = [award.choice for award in awards.by_reserve.values() if award.choice]
        good = sum(choice <= GOOD_CHOICES for choice in choices)
        return cls(len(awards.by_reserve) if choices else 0, choices.count(1), good)


@dataclass(frozen=True)
class ReportFigures:
    days: int
    """That closed with data. Over several divisions, each one's days count."""
    days_at_best: int
    """Those of them without a lineup, where the best case stands in."""
    real: ServiceHours
    expected: ServiceHours
    agency: float | None
    """On the days for which the agency reported anything."""
    wishes: WishesMet

    @property
    def first_choice(self) -> float | None:
        return _share(self.wishes.first, self.wishes.holders)

    @property
    def good_choice(self) -> float | None:
        return _share(self.wishes.good, self.wishes.holders)

    @classmethod
    def of_day(cls, day: ReportedDay, known_duty_hours: float, wishes: WishesMet) -> Self:
        expected = ServiceHours.at_best(day.expected, known_duty_hours) if day.expected else ServiceHours()
        lineup, lost = day.lineup, day.uncovered_hours
        if lineup is None or lost is None:
            real = ServiceHours.at_best(day.realized, known_duty_hours)
            return cls(1, 1, real, expected, day.agency_cancelled_hours, wishes)
        work = lineup.open_hours
        real = ServiceHours(work, lost, lineup.overtime_hours, lineup.cost, work - lost, lineup.paid_hours)
        likely = day.expected_uncovered.hours if day.expected_uncovered else None
        return cls(1, 0, real, expected._replace(uncovered=likely), day.agency_cancelled_hours, wishes)

    @classmethod
    def total(cls, some: Iterable[Self]) -> Self:
        parts = [part for part in some if part.days]
        reported = [part.agency for part in parts if part.agency is not None]
        return cls(
            sum(part.days for part in parts),
            sum(part.days_at_best for part in parts),
            ServiceHours.total([part.real for part in parts]),
            ServiceHours.total([part.expected for part in parts]),
            sum(reported) if reported else None,
            WishesMet(*map(sum, zip(*(part.wishes for part in parts), strict=True))),
        )


def _sum(values: Sequence[float | None]) -> float | None:
    return None if None in values else sum(value or 0 for value in values)


def _share(part: float | None, whole: float | None) -> float | None:
    return part / whole if part is not None and whole else None
