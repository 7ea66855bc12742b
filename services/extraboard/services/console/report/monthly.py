"""Reads one month of every division, with the twelve before it."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import sqlalchemy as sa

from extraboard.domain.calendar import DAY, LONGEST_HORIZON
from extraboard.services.console import read_model as model
from extraboard.services.console.report.figures import ReportedDay, ReportFigures, WishesMet

_MONTHS_BEFORE = 12


def months_on(month: dt.date, count: int) -> dt.date:
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return dt.date(year, index + 1, 1)


class DivisionMonths(NamedTuple):
    id: str
    name: str
    days_over: int
    """Of the report's month."""
    months: dict[dt.date, ReportFigures]
    """By their first days. Each is there, with or without data."""


@dataclass(frozen=True)
class MonthlyReport:
    month: dt.date
    """Its first day."""
    divisions: list[DivisionMonths]
    months_on_record: list[dt.date]

    @classmethod
    def read(cls, connection: sa.Connection, now: dt.datetime, month: dt.date | None) -> Self:
        """By default of the last month that is over, or of this one if there is no other."""
        in_force, columns = model.settings_in_force(connection, now), model.days.table.c
        todays = {name: settings.calendar.day_of(now) for name, settings in in_force.items()}
        today = max(todays.values(), default=now.date())
        keys = connection.scalars(sa.select(columns.key).where(columns.key < str(today)).distinct())
        on_record = sorted({dt.date.fromisoformat(key).replace(day=1) for key in keys})
        this = today.replace(day=1)
        month = month or max((each for each in on_record if each < this), default=this)
        first, end = months_on(month, -_MONTHS_BEFORE), months_on(month, 1)

        since = model.awards.table.c.key >= str(first - LONGEST_HORIZON)
        wishes = {
            (division, awards.horizon_start): WishesMet.of(awards)
            for division, own in model.of_every_division(connection, model.awards, since).items()
            for awards in own.values()
        }
        days: dict[tuple[str, dt.date], list[ReportFigures]] = defaultdict(list)
        query = sa.select(columns.division, columns.body).where(
            columns.key >= str(first), columns.key < str(end)
        )
        for division, body in connection.execute(query):
            day = ReportedDay.model_validate_json(body)
            if day.final and not day.unknown and division in in_force:
                met = wishes.get((division, day.horizon_start), WishesMet())
                figures = ReportFigures.of_day(day, in_force[division].duties.known_duty_hours, met)
                days[division, day.date.replace(day=1)].append(figures)
        months = [months_on(first, count) for count in range(_MONTHS_BEFORE + 1)]
        divisions = [
            DivisionMonths(
                name,
                settings.name,
                max((min(end, todays[name]) - month).days, 0),
                {each: ReportFigures.total(days[name, each]) for each in months},
            )
            for name, settings in in_force.items()
        ]
        return cls(month, sorted(divisions, key=lambda each: (each.name.casefold(), each.id)), on_record)

    @property
    def title(self) -> str:
        return f"{self.month:%B %Y}"

    @property
    def length(self) -> int:
        return (months_on(self.month, 1) - DAY).day

    @cached_property
    def totals(self) -> dict[dt.date, ReportFigures]:
        """Over all divisions, from the first month with data."""
        months = [months_on(self.month, -back) for back in range(_MONTHS_BEFORE, -1, -1)]
        totals = {each: ReportFigures.total(own.months[each] for own in self.divisions) for each in months}
        first = next((each for each in months if totals[each].days), self.month)
        return {each: figures for each, figures in totals.items() if each >= first}

    @property
    def total(self) -> ReportFigures:
        return self.totals[self.month]

    def earlier(self, back: int) -> tuple[dt.date, ReportFigures] | None:
        figures = self.totals.get(month := months_on(self.month, -back))
        return (month, figures) if figures and figures.days else None

    @property
    def caveats(self) -> list[str]:
        """What a reader must know before quoting the month's totals."""
        said = []
        if (over := max((each.days_over for each in self.divisions), default=0)) < self.length:
            said.append(
                f"The month is not over: these figures are of its first {over} of {self.length} days."
            )
        counted = [(each, each.months[self.month].days) for each in self.divisions]
        if gaps := [
            f"{each.name} ({each.days_over - days})" for each, days in counted if days < each.days_over
        ]:
            names = ", ".join(gaps[:8]) + f" and {len(gaps) - 8} more" * (len(gaps) > 8)
            said.append(f"Days without data or without a markup are left out, and are not zero: {names}.")
        if at_best := self.total.days_at_best:
            said.append(
                f"{at_best} of the {self.total.days} days counted had no lineup. The best case with "
                "hindsight stands in for them, so more is likely to have gone uncovered than is shown."
            )
        return said
