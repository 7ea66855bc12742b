"""A markup as reserves by days, for the page, the wall and the spreadsheets alike."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

from extraboard.domain import wording
from extraboard.domain.briefing import GONE, LEAVE, OFF, WORK, Member
from extraboard.domain.measures import Measures
from extraboard.events.markups import Line, MarkupDrafted, MarkupPublished

DAY_WORDS = {WORK: "Work", OFF: "Off", LEAVE: "Leave", GONE: ""}


@dataclass(frozen=True)
class DayFigures:
    date: dt.date
    rostered: int
    known_duties: int
    expected: Measures | None

    @property
    def cover(self) -> float | None:
        """The reserves expected to be left for open work, after their own absences and the known duties."""
        if self.expected is None:
            return None
        return self.rostered - self.known_duties - self.expected.reserve_absences

    @property
    def open_hours(self) -> float | None:
        return self.expected.open_hours if self.expected else None

    @property
    def cancelled_hours(self) -> float | None:
        return self.expected.cancelled_hours if self.expected else None


@dataclass(frozen=True)
class MarkupGrid:
    markup: MarkupPublished | MarkupDrafted

    @property
    def draft(self) -> int | None:
        return self.markup.draft if isinstance(self.markup, MarkupDrafted) else None

    @property
    def edition(self) -> str:
        return f"Draft {self.draft}" if self.draft else f"Version {self.markup.version}"

    @property
    def address(self) -> dict[str, str | int | dt.date]:
        """The query that names this very markup."""
        which = {"draft": self.draft} if self.draft else {"version": self.markup.version}
        return {"division": self.markup.division, "horizon": self.markup.horizon_start, **which}

    @cached_property
    def dates(self) -> list[dt.date]:
        return self.markup.briefing.dates

    @property
    def span(self) -> str:
        return wording.span(self.dates[0], len(self.dates))

    @cached_property
    def lines(self) -> list[Line]:
        """In order of seniority, as boards are posted."""
        return sorted(
            self.markup.lines, key=lambda line: (line.seniority is None, line.seniority, line.reserve)
        )

    @cached_property
    def holders(self) -> list[Line]:
        """Those who are on the board in this version."""
        return [line for line in self.lines if line.pattern]

    @cached_property
    def changed(self) -> set[str]:
        return {change.reserve for change in self.markup.changes}

    @cached_property
    def days(self) -> list[DayFigures]:
        expectation = self.markup.expectation
        expected = {day.date: day.measures for day in expectation.days} if expectation else {}
        return [
            DayFigures(
                date,
                rostered=sum(line.days[place] == WORK for line in self.lines),
                known_duties=self.markup.briefing.known_duties[place],
                expected=expected.get(date),
            )
            for place, date in enumerate(self.dates)
        ]

    def given(self, top: int) -> int:
        """How many got one of their first `top` choices."""
        return sum(line.choice is not None and line.choice <= top for line in self.holders)

    @cached_property
    def patterns(self) -> tuple[str, ...]:
        return self.markup.briefing.settings.patterns

    @cached_property
    def members(self) -> dict[str, Member]:
        return {member.id: member for member in self.markup.briefing.members}

    @cached_property
    def tied(self) -> list[Line]:
        """Those with a pin or a ban."""
        tied = {member.id for member in self.members.values() if member.pinned or member.forbidden}
        return [line for line in self.holders if line.reserve in tied]

    def ranking(self, reserve: str) -> dict[str, int | None]:
        """Every pattern on offer, in the reserve's order and with their choice of it."""
        ranked = {name: place for place, name in enumerate(self.members[reserve].ranking(self.patterns), 1)}
        return {name: ranked.get(name) for name in (*ranked, *self.patterns)}
