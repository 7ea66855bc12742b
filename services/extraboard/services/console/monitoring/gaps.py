"""One day's uncovered hours: the absences behind them, and their causes."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from extraboard.domain.calendar import MINUTES_A_DAY
from extraboard.domain.desk import LEFT
from extraboard.domain.lineup import Uncovered
from extraboard.events.scores import DayScored, Periods
from extraboard.services.console import read_model as model
from extraboard.services.console.desk.day import DeskDay
from extraboard.services.console.records.days import KnownDays
from extraboard.services.console.records.listing import AbsenceListing, AbsenceOnRecord

_CAUSES = {
    **dict.fromkeys(("people", "report", "release"), "Too few people"),
    **dict.fromkeys(("rest", "week"), "Rest"),
    **dict.fromkeys(("span", "work"), "Span"),
    "notice": "Short notice",
    LEFT: "Left by a dispatcher",
    "price": "Not worth its cost",
}
_STEP = dt.timedelta(minutes=15)
Interval = tuple[dt.datetime, dt.datetime]


def cause_of(rule: str, *, is_call: bool) -> str:
    """A reserve who was free but not on report could have been, had the work been known at the posting."""
    if is_call and rule in ("report", "release"):
        return _CAUSES["notice"]
    return _CAUSES.get(rule, "Another rule")


class ExplainedGap(NamedTuple):
    gap: Uncovered
    cause: str
    absence: AbsenceOnRecord | None
    """None for a vacant run without times, and while a correction is on its way to the lineup."""
    is_call: bool
    """The absence was declared after the lineup was due."""


class DayProfile(NamedTuple):
    """Operators in each step of a day."""

    times: tuple[str, ...]
    open_work: tuple[float, ...]
    cover: tuple[float, ...]
    missing: tuple[float, ...]

    @classmethod
    def at_best(cls, periods: Periods) -> "DayProfile":
        opens = periods.starts.hour * 60 + periods.starts.minute
        minutes = (
            divmod((opens + at) % MINUTES_A_DAY, 60) for at in range(0, MINUTES_A_DAY, periods.minutes)
        )
        times = tuple(f"{hour:02}:{minute:02}" for hour, minute in minutes)
        return cls(times, periods.open_work, periods.cover, periods.cancelled)


@dataclass(frozen=True)
class DayAccount:
    day: DeskDay

    @cached_property
    def score(self) -> DayScored | None:
        return model.days.get(self.day.division.store, self.day.date)

    @cached_property
    def is_unknown(self) -> bool:
        is_doubted = KnownDays(self.day.division).status(self.day.date) == "unknown"
        return is_doubted or bool(self.score and self.score.unknown)

    @property
    def is_partial(self) -> bool:
        """More may be open than is shown, so any figure is only the least."""
        return self.is_unknown or (not self.day.is_over and bool(self.day.doubts))

    @cached_property
    def absences(self) -> list[AbsenceOnRecord]:
        listing = AbsenceListing(self.day.division, self.day.names_operators)
        return [listing.shown(each) for each in listing.standing(self.day.date)]

    @property
    def of_reserves(self) -> list[AbsenceOnRecord]:
        return [each for each in self.absences if each.role == "reserve"]

    @property
    def of_regulars(self) -> list[AbsenceOnRecord]:
        return [each for each in self.absences if each.role == "regular"]

    @cached_property
    def gaps(self) -> list[ExplainedGap]:
        gaps = self.day.lineup.uncovered if self.day.lineup else ()
        in_order = sorted(gaps, key=lambda gap: (gap.start is None, gap.start or 0, gap.hours))
        return [self._explained(gap) for gap in in_order]

    @property
    def hours_by_cause(self) -> list[tuple[str, float]]:
        hours: dict[str, float] = dict.fromkeys(("Too few people", "Rest", "Span", "Short notice"), 0)
        for each in self.gaps:
            hours[each.cause] = hours.get(each.cause, 0) + each.gap.hours
        return list(hours.items())

    @cached_property
    def in_short_periods(self) -> list[AbsenceOnRecord]:
        """Without a lineup it is not known whose work was lost, only who was absent at the time."""
        if self.score is None:
            return []
        calendar, periods = self.day.division.calendar, self.score.periods
        starts = map(dt.time.fromisoformat, DayProfile.at_best(periods).times)
        short = [calendar.at(self.day.date, at) for at, n in zip(starts, periods.cancelled, strict=True) if n]
        length = dt.timedelta(minutes=periods.minutes)
        return [a for a in self.of_regulars if any(a.start < at + length and at < a.end for at in short)]

    @cached_property
    def bounds(self) -> Interval:
        """The operating day, and any work of its lineup that runs on past it."""
        calendar, lineup = self.day.division.calendar, self.day.lineup
        ends = [calendar.end_of(self.day.date), *(each.gap.end for each in self.gaps if each.gap.end)]
        ends += [work.end for line in (lineup.shifts if lineup else ()) for work in line.work]
        return calendar.start_of(self.day.date), max(ends)

    def share(self, instant: dt.datetime) -> float:
        """How far through the bounds, in percent."""
        opens, closes = self.bounds
        return round(100 * (instant - opens) / (closes - opens), 2)

    @property
    def profile(self) -> DayProfile | None:
        if (lineup := self.day.lineup) is None:
            return None
        (opens, closes), zone = self.bounds, self.day.division.calendar.zone
        steps = range(-((opens - closes) // _STEP))

        def operators(intervals: Iterable[Interval]) -> tuple[float, ...]:
            seconds: Counter[int] = Counter()
            for start, end in intervals:
                for step in range((start - opens) // _STEP, -((opens - end) // _STEP)):
                    inside = min(end, opens + (step + 1) * _STEP) - max(start, opens + step * _STEP)
                    seconds[step] += round(inside.total_seconds())
            return tuple(seconds[step] / _STEP.total_seconds() for step in steps)

        gaps = [(gap.start, gap.end) for gap in lineup.uncovered if gap.start and gap.end]
        worked = [(work.start, work.end) for line in lineup.shifts for work in line.work]
        return DayProfile(
            tuple(f"{(opens + step * _STEP).astimezone(zone):%H:%M}" for step in steps),
            operators([*worked, *gaps]),
            operators((line.report, line.release) for line in lineup.shifts if not line.open_duty),
            operators(gaps),
        )

    def _explained(self, gap: Uncovered) -> ExplainedGap:
        absence, posting = self._absence_behind(gap), self.day.division.settings.posting_time(self.day.date)
        is_call = bool(absence and absence.declared_at and absence.declared_at > posting)
        return ExplainedGap(gap, cause_of(gap.rule, is_call=is_call), absence, is_call)

    def _absence_behind(self, gap: Uncovered) -> AbsenceOnRecord | None:
        """Two sources may use one id."""
        start, end = gap.start, gap.end
        own = [a for a in self.of_regulars if start and end and a.id == gap.absence and a.start < end]
        own = [a for a in own if start and start < a.end]
        return next((a for a in own if a.source == gap.source), own[0] if own else None)
