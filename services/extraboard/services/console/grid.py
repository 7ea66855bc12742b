"""A markup as reserves by days, for the page, the wall and the spreadsheets alike."""

import datetime as dt
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from extraboard.domain import wording
from extraboard.domain.amendments import AmendmentAction, slots_in_words
from extraboard.domain.briefing import GONE, LEAVE, OFF, WORK, Member
from extraboard.domain.calendar import DAY
from extraboard.domain.measures import Measures
from extraboard.domain.restrictions import Restriction, by_reserve
from extraboard.events.markups import Line, MarkupDrafted, MarkupPublished
from extraboard.services.console.markup_history import EditionStanding, MarkupHistory

DAY_WORDS = {WORK: "Work", OFF: "Off", LEAVE: "Leave", GONE: ""}
_WEEKS_ACROSS = 4
_STROKED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ð": "d", "æ": "ae", "œ": "oe", "þ": "th"})
"""Letters that Unicode does not take apart."""


@dataclass(frozen=True)
class DayFigures:
    date: dt.date
    rostered: int
    known_duties: int
    expected: Measures | None
    uncovered_hours: float | None
    """Expected under the division's lineups, where `expected` is the best case."""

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
    history: MarkupHistory = field(default_factory=MarkupHistory)

    @property
    def draft(self) -> int | None:
        return self.markup.draft if isinstance(self.markup, MarkupDrafted) else None

    @property
    def edition(self) -> str:
        return f"Draft {self.draft}" if self.draft else f"Version {self.markup.version}"

    @cached_property
    def standing(self) -> EditionStanding:
        return self.history.standing(self.markup)

    @cached_property
    def actions(self) -> list[tuple[str, AmendmentAction]]:
        return self.history.actions_behind(self.markup)

    @property
    def address(self) -> dict[str, str | int | dt.date]:
        """The query that names this very markup."""
        which = {"draft": self.draft} if self.draft else {"version": self.markup.version}
        return {"division": self.markup.division, "horizon": self.markup.horizon_start, **which}

    @cached_property
    def dates(self) -> list[dt.date]:
        return self.markup.briefing.dates

    @cached_property
    def blocks(self) -> list[slice]:
        """The days, in as many weeks at a time as fit across a page."""
        days, across = len(self.dates), 7 * _WEEKS_ACROSS
        return [slice(first, min(first + across, days)) for first in range(0, days, across)]

    def block_with(self, day: dt.date) -> slice:
        """Or the nearest."""
        return self.blocks[
            min(max((day - self.dates[0]).days, 0), len(self.dates) - 1) // (7 * _WEEKS_ACROSS)
        ]

    @cached_property
    def holidays(self) -> set[dt.date]:
        briefing = self.markup.briefing
        holidays = {day for day in self.dates if briefing.settings.service_on(day).holiday}
        return holidays.union(briefing.own_rosters)

    @property
    def span(self) -> str:
        return wording.span(self.dates[0], len(self.dates))

    @cached_property
    def lines(self) -> list[Line]:
        """Kind by kind in order of seniority, as boards are posted."""
        turns = {member.id: turn for turn, member in enumerate(self.markup.briefing.by_seniority())}
        return sorted(self.markup.lines, key=lambda line: (line.kind, turns.get(line.reserve, 0)))

    @cached_property
    def by_name(self) -> list[Line]:
        return sorted(self.lines, key=lambda line: (_filed_under(line.name or line.reserve), line.reserve))

    @cached_property
    def holders(self) -> list[Line]:
        """Those who are on the board in this version."""
        return [line for line in self.lines if line.pattern]

    @cached_property
    def changed(self) -> set[str]:
        return {change.reserve for change in self.markup.changes}

    @cached_property
    def days(self) -> list[DayFigures]:
        days = self.markup.expectation.days if self.markup.expectation else ()
        expected = {day.date: day.measures for day in days}
        uncovered = {day.date: day.uncovered.hours for day in days if day.uncovered}
        return [
            DayFigures(
                date,
                rostered=sum(line.days[place] == WORK for line in self.lines),
                known_duties=self.markup.briefing.known_duties[place],
                expected=expected.get(date),
                uncovered_hours=uncovered.get(date),
            )
            for place, date in enumerate(self.dates)
        ]

    def given(self, top: int) -> int:
        """How many got one of their first `top` choices."""
        return sum(line.choice is not None and line.choice <= top for line in self.holders)

    @cached_property
    def patterns(self) -> tuple[str, ...]:
        return self.markup.briefing.settings.all_patterns

    @cached_property
    def members(self) -> dict[str, Member]:
        return {member.id: member for member in self.markup.briefing.members}

    @cached_property
    def restrictions(self) -> dict[str, list[Restriction]]:
        """By reserve. A markup of the first release has only what they came to."""
        markup, last = self.markup, self.dates[-1]
        own = by_reserve(
            each for each in markup.briefing.restrictions if each.dated or each.first_day <= last
        )
        unsigned = {"first_day": markup.effective_from, "last_day": last, "action": "", "author": ""}
        for member in (member for member in self.members.values() if member.id not in own):
            for pattern in filter(None, (member.pinned, *member.forbidden)):
                ban = pattern != member.pinned
                own[member.id].append(Restriction(reserve=member.id, pattern=pattern, ban=ban, **unsigned))
        return dict(own)

    @cached_property
    def tied(self) -> list[Line]:
        """Those with a pin or a ban, or with days off that one has left them."""
        ids = {*self.restrictions, *(each.reserve for each in self.markup.unrestored)}
        return [line for line in self.holders if line.reserve in ids]

    def to_restore(self, today: dt.date) -> tuple[str, dt.date | None] | None:
        """The first reserve whose pin or ban is at its end, and the next first day of a week."""
        markup, first = self.markup, max(today + DAY, self.markup.effective_from)
        ended = (
            each for each in (*markup.unrestored, *markup.briefing.restrictions) if each.last_day < first
        )
        week = markup.briefing.week_after(first - DAY)
        return next(((each.reserve, week) for each in ended), None)

    @cached_property
    def slots(self) -> list[tuple[str, int, str]]:
        """Each pattern, how many hold it, and its limits if it has any."""
        briefing, found = self.markup.briefing, []
        for kind, members in briefing.pick_orders().items():
            held = Counter(self.markup.assignment.get(member.id) for member in members)
            limits = briefing.slots_of(kind)
            for name in briefing.settings.for_kind(kind).patterns if members or limits else ():
                if briefing.signup and limits[name].most == 0 and not held[name]:
                    continue  # it was not posted
                words = slots_in_words(limits[name]) if name in limits else ""
                found.append((f"{name} ({kind})" if kind else name, held[name], words))
        return found

    def patterns_of(self, reserve: str) -> tuple[str, ...]:
        return self.markup.briefing.patterns_of(self.members[reserve])

    def who(self, reserve: str) -> str:
        return f"{reserve} {self.members[reserve].name if reserve in self.members else ''}".strip()

    def ranking(self, reserve: str) -> dict[str, int | None]:
        """Every pattern on offer, in the reserve's order and with their choice of it."""
        own = self.patterns_of(reserve)
        ranked = {name: place for place, name in enumerate(self.members[reserve].ranking(own), 1)}
        return {name: ranked.get(name) for name in (*ranked, *own)}


def _filed_under(name: str) -> str:
    """Without case or accents, so that Ángel stands under A."""
    letters = unicodedata.normalize("NFKD", name.casefold()).translate(_STROKED)
    return "".join(each for each in letters if each.isalnum() or each.isspace())
