"""All that a reserve is shown. It is built from their own lines alone, so a page cannot show another's."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from starlette.exceptions import HTTPException

from extraboard.domain.briefing import LEAVE, OFF, WORK
from extraboard.domain.calendar import DAY
from extraboard.domain.lineup import ShiftLine
from extraboard.domain.record import Record
from extraboard.domain.roster import Reserve
from extraboard.events.lineups import LineupDrafted
from extraboard.events.markups import Markup
from extraboard.printouts.posting import VACANT_RUN, Posting
from extraboard.services.console.desk.tables import lineup_on
from extraboard.services.console.division import DivisionView
from extraboard.services.console.rankings import WishRound

DayState = Literal["off", "working", "leave", "absent", "not_on_board", "unknown"]
_STATES: dict[str, DayState] = {OFF: "off", WORK: "working", LEAVE: "leave"}


class OwnWork(Record):
    """Without the absence that leaves it open, which is someone else's."""

    run: str
    """Empty if it has no name."""
    start: dt.datetime
    end: dt.datetime
    may_change: bool
    """It is likely to be theirs, but is not handed out yet."""


class OwnDuty(Record):
    date: dt.date
    report: dt.datetime
    release: dt.datetime
    work: list[OwnWork]
    open_duty: bool
    """They work a vacant run that has no times."""

    @property
    def summary(self) -> str:
        runs = dict.fromkeys(f"run {each.run}" if each.run else "open work" for each in self.work)
        return ", ".join(runs) or (VACANT_RUN if self.open_duty else "on report")


def duty_of(posting: Posting, line: ShiftLine) -> OwnDuty:
    return OwnDuty(
        date=posting.sheet.date,
        **line.model_dump(include={"report", "release", "open_duty"}),
        work=[
            OwnWork(run=w.run, start=w.start, end=w.end, may_change=posting.may_change(w)) for w in line.work
        ],
    )


class OwnHorizon(Record):
    """Of a published markup, in its latest version."""

    horizon_start: dt.date
    version: int
    pattern: str | None
    choice: int | None
    """1 is their favorite. Null if they had not ranked it."""
    days: dict[dt.date, DayState]


@dataclass(frozen=True)
class OwnView:
    division: DivisionView
    id: str

    @cached_property
    def round(self) -> WishRound:
        return WishRound(self.division)

    @cached_property
    def reserve(self) -> Reserve:
        if (found := self.round.staff.get(self.id)) is None:
            raise HTTPException(404, f"You are not on the roster as {self.id}. Ask a dispatcher.")
        return found

    @cached_property
    def markups(self) -> dict[dt.date, Markup]:
        """Today's and any later ones. A draft is not yet theirs to plan on."""
        division = self.division
        starts = division.published_horizons
        since = max((start for start in starts if start <= division.today), default=dt.date.min)
        found = (division.existing_markup(s, division.latest_version(s)) for s in starts if s >= since)
        return {each.horizon_start: each for each in found if each.briefing.dates[-1] >= division.today}

    @cached_property
    def horizons(self) -> list[OwnHorizon]:
        return [
            OwnHorizon(
                horizon_start=markup.horizon_start,
                version=markup.version,
                pattern=line.pattern,
                choice=line.choice,
                days={
                    date: _STATES.get(letter, "not_on_board")
                    for date, letter in zip(markup.briefing.dates, line.days, strict=True)
                },
            )
            for markup in self.markups.values()
            for line in markup.lines
            if line.reserve == self.id
        ]

    def alternatives(self, held: OwnHorizon) -> list[str]:
        """What they might have had instead, their wishes first."""
        briefing = self.markups[held.horizon_start].briefing
        member = next(each for each in briefing.members if each.id == self.id)
        theirs = briefing.patterns_of(member)
        return [name for name in dict.fromkeys([*member.ranking(theirs), *theirs]) if name != held.pattern]

    @property
    def days_off(self) -> list[dt.date]:
        days = {date: state for each in self.horizons for date, state in each.days.items()}
        return [date for date, state in days.items() if state == "off"]

    def duties(self, days_back: int = 0) -> list[OwnDuty]:
        """Through tomorrow. Yesterday's counts for as long as it lasts."""
        today, now = self.division.today, self.division.store.now
        found = (self.day(today + offset * DAY)[1] for offset in range(-max(days_back, 1), 2))
        return [each for each in found if each and (days_back or each.date >= today or each.release > now)]

    def day(self, date: dt.date) -> tuple[DayState, OwnDuty | None]:
        lineup = lineup_on(self.division.store, date)
        if lineup and not isinstance(lineup, LineupDrafted):
            for line in lineup.shifts:
                if line.reserve == self.id and not line.call_in:
                    return "working", duty_of(Posting(lineup, self.division.settings, "posted"), line)
            if self.id in lineup.absent:
                return "absent", None
        return next(
            (each.days[date] for each in reversed(self.horizons) if date in each.days), "unknown"
        ), None
