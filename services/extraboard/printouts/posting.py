"""A lineup with what its reader must be told about it, in the words that every printout uses."""

import datetime as dt
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

from extraboard.domain import wording
from extraboard.domain.lineup import OPEN, PINNED, LineupSheet, ShiftLine, Uncovered, Work, report_of
from extraboard.domain.settings import Settings

Stage = Literal["provisional", "draft", "posted", "worked"]
"""Before it is due; while it waits for approval; until its day is over; and after."""
Completeness = Literal["complete", "partial", "unknown"]
"""Whether the absences on record are all that were declared for the day."""

ON_REPORT, VACANT_RUN = "on report", "vacant run"
FIGURES = ("open_hours", "uncovered_hours", "overtime_hours", "cuts", "cost")
_LACKS = {
    "partial": "The absences on record may not be all for this day, so more work may be open than is shown.",
    "unknown": "The data for this day is missing: its open work is unknown, not zero.",
}


@dataclass(frozen=True)
class Posting:
    sheet: LineupSheet
    settings: Settings
    stage: Stage = "posted"
    data: Completeness = "complete"

    @property
    def title(self) -> str:
        date = self.sheet.date
        return f"{self.settings.name}: lineup for {date:%A}, {wording.span(date, 1)}"

    @property
    def standing(self) -> str:
        at = wording.moment(self.sheet.posted_at, self.settings.timezone)
        return {
            "provisional": f"Provisional: it can change until it is posted on {at}.",
            "draft": f"Drafted {at}. It can change until a dispatcher posts it, or its day begins.",
            "posted": f"Posted {at}, and shown with any calls since.",
            "worked": f"Posted {at}, and shown as the day ended.",
        }[self.stage]

    @property
    def figures(self) -> dict[str, float | None]:
        return {name: None if self.data == "unknown" else getattr(self.sheet, name) for name in FIGURES}

    def entry(self, posted: LineupSheet) -> dict[str, Any]:
        """One day, as `extraboard lineup --json` and the API give it."""
        about = {"stage": self.stage, "data": self.data, "warnings": self.warnings}
        return report_of(posted, self.sheet) | self.figures | about

    @property
    def summary(self) -> str:
        sheet = self.sheet
        reserves = sum(not line.call_in for line in sheet.shifts)
        people = wording.count(reserves, "reserve")
        if call_ins := len(sheet.shifts) - reserves:
            people += f" and {wording.count(call_ins, 'call-in')}"
        if self.data == "unknown":
            return f"{people}. Open and uncovered hours: unknown."
        extent = " on record" if self.data == "partial" else "" if self.stage == "worked" else " so far"
        lost = sheet.uncovered_hours
        uncovered = wording.duration(lost) if 0 < lost < 1 else f"{lost:,.1f} h"
        return (
            f"{people}. Open work{extent} {sheet.open_hours:,.1f} h, "
            f"uncovered {uncovered}, overtime {sheet.overtime_hours:,.1f} h, "
            f"{wording.count(sheet.cuts, 'cut')}."
        )

    @property
    def warnings(self) -> list[str]:
        return [*filter(None, [_LACKS.get(self.data)]), *self.sheet.warnings]

    @property
    def uncovered(self) -> list[str]:
        """Each with what stood in the way."""
        return [f"{self.gap(each)}: {each.message}" for each in self.sheet.uncovered]

    @property
    def passed_over(self) -> list[str]:
        return [
            f"{', '.join(each.reserves)} for {each.run or each.absence} "
            f"({wording.moment(each.at, self.settings.timezone)}). {each.message}"
            for each in self.sheet.passed_over
        ]

    def clock(self, instant: dt.datetime) -> str:
        """With +1 after midnight, and with the zone in the hour that the clocks repeat."""
        local = instant.astimezone(self.settings.calendar.zone)
        days = (local.date() - self.sheet.date).days
        is_twice = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
        return f"{local:%H:%M}" + (f"{days:+}" if days else "") + (f" {local:%Z}" if is_twice else "")

    def between(self, start: dt.datetime, end: dt.datetime) -> str:
        return f"{self.clock(start)}–{self.clock(end)}"

    def may_change(self, work: Work) -> bool:
        """Late work that is likely to be theirs, but is not handed out yet."""
        return work.state == OPEN and self.stage != "worked" and work.assigned_at > self.sheet.posted_at

    def gap(self, gap: Uncovered) -> str:
        if gap.start and gap.end:
            return f"{name_of(gap)} {self.between(gap.start, gap.end)}"
        return f"A {VACANT_RUN}, {wording.number(gap.hours)} h"

    def runs(self, line: ShiftLine) -> list[tuple[str, str]]:
        """The name of each run that someone works, and their times on it."""
        return [
            (name, ", ".join(self.between(work.start, work.end) + _remark(work) for work in parts))
            for name, parts in groupby(line.work, name_of)
        ]


def name_of(work: Work | Uncovered) -> str:
    return work.run or work.absence or VACANT_RUN


def without_work(line: ShiftLine) -> str:
    """What someone does who has no piece."""
    return VACANT_RUN if line.open_duty else ON_REPORT


def _remark(work: Work) -> str:
    return " (part)" * work.cut + " (pinned)" * (work.state == PINNED)
