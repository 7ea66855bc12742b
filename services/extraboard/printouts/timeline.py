"""Where a lineup's bars and hours lie along a line, as shares of its length. Time on it is elapsed time."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from extraboard.domain.lineup import ShiftLine, Work
from extraboard.printouts.posting import VACANT_RUN, Posting, name_of, without_work

BarKind = Literal["report", "posted", "late", "planned", "uncovered"]
"""From report to release; work as posted; given since; likely, but not handed out yet; and nobody's."""

_HOUR = dt.timedelta(hours=1)


class TimeBar(NamedTuple):
    kind: BarKind
    left: float
    width: float
    label: str
    description: str


class HourMark(NamedTuple):
    left: float
    hour: int
    """By the clock, so one is missing or comes twice when the clocks change."""


@dataclass(frozen=True)
class Timeline:
    posting: Posting
    opens: dt.datetime
    closes: dt.datetime

    @classmethod
    def of(cls, posting: Posting) -> "Timeline":
        """It takes in all the shifts and gaps, in whole hours. Without any, it is the operating day."""
        sheet, calendar = posting.sheet, posting.settings.calendar
        edges = [at for line in sheet.shifts for at in (line.report, line.release)]
        edges += [at for gap in sheet.uncovered for at in (gap.start, gap.end) if at]
        edges = edges or [calendar.start_of(sheet.date), calendar.end_of(sheet.date)]
        first = min(edges).astimezone(calendar.zone)
        opens = first.astimezone(dt.UTC) - dt.timedelta(minutes=first.minute)
        return cls(posting, opens, opens + max(-((opens - max(edges)) // _HOUR), 1) * _HOUR)

    def place(self, instant: dt.datetime) -> float:
        return (instant - self.opens) / (self.closes - self.opens)

    @property
    def hours(self) -> list[HourMark]:
        """The start of each."""
        starts = (self.opens + count * _HOUR for count in range((self.closes - self.opens) // _HOUR))
        zone = self.posting.settings.calendar.zone
        return [HourMark(self.place(at), at.astimezone(zone).hour) for at in starts]

    @property
    def clock_change(self) -> str | None:
        zone = self.posting.settings.calendar.zone
        before, after = (
            at.astimezone(zone).utcoffset() or dt.timedelta() for at in (self.opens, self.closes)
        )
        if before == after:
            return None
        return (
            f"The clocks go {'forward' if after > before else 'back'} in this lineup. Hours are real hours."
        )

    def bars(self, line: ShiftLine) -> Iterator[TimeBar]:
        """Each is drawn over those before it."""
        if line.open_duty:
            yield self._bar("posted", line.report, line.release, VACANT_RUN)
        else:
            yield self._bar("report", line.report, line.release, without_work(line))._replace(label="")
        for work in line.work:
            yield self._bar(self._kind(work), work.start, work.end, name_of(work))

    @property
    def gaps(self) -> list[list[TimeBar]]:
        """What is uncovered, on as few lines as will hold it. A vacant run without times has no place."""
        lanes: list[list[TimeBar]] = []
        timed = sorted(
            (g.start, g.end, name_of(g)) for g in self.posting.sheet.uncovered if g.start and g.end
        )
        for bar in (self._bar("uncovered", *gap) for gap in timed):
            if (free := next((x for x in lanes if x[-1].left + x[-1].width <= bar.left), None)) is None:
                lanes.append(free := [])
            free.append(bar)
        return lanes

    def _kind(self, work: Work) -> BarKind:
        if work.assigned_at <= self.posting.sheet.posted_at:
            return "posted"
        return "planned" if self.posting.may_change(work) else "late"

    def _bar(self, kind: BarKind, start: dt.datetime, end: dt.datetime, label: str) -> TimeBar:
        left = self.place(start)
        return TimeBar(
            kind, left, self.place(end) - left, label, f"{label} {self.posting.between(start, end)}"
        )
