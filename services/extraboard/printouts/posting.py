"""A lineup with what its reader must be told about it, in the words that every printout uses."""

from dataclasses import dataclass
from typing import Literal

from extraboard.domain import wording
from extraboard.domain.lineup import LineupSheet
from extraboard.domain.settings import Settings

Stage = Literal["provisional", "posted", "worked"]
"""Before it is due; until its day is over; and after."""
Completeness = Literal["complete", "partial", "unknown"]
"""Whether the absences on record are all that were declared for the day."""

_LACKS = {
    "partial": "The absences on record may not be all for this day, so more work may be open than is shown.",
    "unknown": "There is no data for this day: its open work is unknown, not zero.",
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
            "posted": f"Posted {at}, with the calls since.",
            "worked": f"Posted {at}, and shown as the day ended.",
        }[self.stage]

    @property
    def summary(self) -> str:
        sheet = self.sheet
        reserves = sum(not line.call_in for line in sheet.shifts)
        people = wording.count(reserves, "reserve")
        if call_ins := len(sheet.shifts) - reserves:
            people += f" and {wording.count(call_ins, 'call-in')}"
        if self.data == "unknown":
            return f"{people}. Open and uncovered hours: unknown."
        open_, uncovered, overtime = (
            wording.number(hours, 1)
            for hours in (sheet.open_hours, sheet.uncovered_hours, sheet.overtime_hours)
        )
        extent = "on record" if self.data == "partial" else "" if self.stage == "worked" else "so far"
        return (
            f"{people}. {f'Open work {extent}'.strip()} {open_} h, uncovered {uncovered} h, "
            f"overtime {overtime} h, {wording.count(sheet.cuts, 'cut')}."
        )

    @property
    def warnings(self) -> list[str]:
        return [*filter(None, [_LACKS.get(self.data)]), *self.sheet.warnings]
