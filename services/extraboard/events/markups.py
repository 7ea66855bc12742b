"""Markups, as markup-solver drafts and publishes them."""

import datetime as dt
from typing import Annotated, ClassVar, Self

from extraboard.domain.amendments import AmendmentAction, AmendmentConflict
from extraboard.domain.briefing import GONE, LEAVE, OFF, WORK, Briefing
from extraboard.domain.broken_rule import BrokenRule
from extraboard.domain.calendar import weekday
from extraboard.domain.expectation import Expectation
from extraboard.domain.open_list import OpenList
from extraboard.domain.patterns import parse_pattern
from extraboard.domain.record import Id, Record
from extraboard.domain.restrictions import Restriction
from extraboard.events.envelope import Data

Origin = Annotated[Id, OpenList(("solver", "amendment", "posted"))]


class Expected(Record):
    """The horizon's cancelled hours, estimated on a sample that the solver did not see."""

    cancelled_hours: float
    low: float
    """The 10th percentile."""
    high: float
    """The 90th percentile."""
    uncovered_hours: float | None = None
    """Under the division's lineups, where the three above are the best case. Null without lineups."""
    uncovered_low: float | None = None
    uncovered_high: float | None = None


class Line(Record):
    """One reserve's line on the posted markup."""

    reserve: str
    name: str = ""
    seniority: int | None = None
    kind: str = ""
    """Of reserve, in a division that has kinds."""
    pattern: str | None
    """Null for someone who left the board before this version."""
    choice: int | None = None
    """1 is their favorite. Null when they did not rank the pattern."""
    score: float = 0
    days: str
    """A letter for each day of the horizon, under the version in force on it:
    W at work, O off, L on leave, and - not on the board."""


class Schedule(Record):
    """Who works when, and what that is expected to bring."""

    assignment: dict[str, str]
    lines: tuple[Line, ...]
    preference_score: float | None
    """The board's mean. Of seven patterns, the favorite scores 7."""
    expected: Expected | None
    """Null without any history."""
    expectation: Expectation | None
    """The same day by day, with all the measures."""


class Change(Record):
    reserve: str
    before: str | None
    after: str | None


class SeniorityCost(Record):
    """This markup minus the optimized award, on the same sample."""

    cost: float
    cancelled_hours: float
    preference_score: float


class Markup(Schedule, Data):
    topic: ClassVar[str] = "markups"

    horizon_start: dt.date
    version: int
    """From 1. A draft has the number that it would be published under."""
    effective_from: dt.date
    origin: Origin
    request: str
    """The id of the event that this answers."""
    author: str | None = None
    reason: str = ""
    actions: tuple[AmendmentAction, ...] = ()
    """What dispatchers did since the version before, each with its own author, time and reason."""
    conflicts: tuple[AmendmentConflict, ...] = ()
    carried_from: int | None = None
    """The draft whose actions were carried over into this, when the markup under it changed."""
    status: Annotated[Id, OpenList(("optimal", "feasible"))]
    gap: float | None = None
    hit_time_limit: bool = False
    short_handed: bool = False
    """One of the warnings begins "Too few reserves"."""
    solve_seconds: float = 0
    warnings: tuple[str, ...] = ()
    broken_rules: tuple[BrokenRule, ...] = ()
    seniority_cost: SeniorityCost | None = None
    changes: tuple[Change, ...] = ()
    """Against the published version, or else the solver's draft."""
    expected_before: Expected | None = None
    """Without those changes."""
    unrestored: tuple[Restriction, ...] = ()
    """Pins and bans that are over, whose reserves are yet to be restored or released. Without reasons."""
    trial: Schedule | None = None
    """Ours, when the markup in force is the one that the garage posted."""
    briefing: Briefing
    """All that the markup was made from, so that it can be explained, amended and checked."""

    @property
    def days_off(self) -> dict[str, list[dt.date]]:
        """By reserve. Ask this or `rostered_on`, since a pattern does not tell of a day that was moved."""
        dates = self.briefing.dates
        return {
            line.reserve: [date for date, letter in zip(dates, line.days, strict=True) if letter == OFF]
            for line in self.lines
        }

    def rostered_on(self, date: dt.date) -> list[str]:
        """Those on leave too, since it may yet be withdrawn."""
        index = self.briefing.dates.index(date)
        return [line.reserve for line in self.lines if line.days[index] in (WORK, LEAVE)]

    def moved_days(self, line: Line) -> list[dt.date]:
        """From this version on, those that a transition or a holiday's roster has changed."""
        if not (line.pattern and (self.briefing.settings.rules.transition_days or self.briefing.own_rosters)):
            return []
        works = parse_pattern(line.pattern).works
        return [
            day
            for day, letter in zip(self.briefing.dates, line.days, strict=True)
            if day >= self.effective_from and letter != GONE and (letter == OFF) == works(weekday(day))
        ]

    @property
    def is_pick(self) -> bool:
        """Of a sign-up's posted slots."""
        return self.origin == "solver" and bool(self.briefing.signup)

    @property
    def decided_by(self) -> str:
        """Its origin, except that an amendment which starts afresh is the solver's own choice."""
        return "solver" if self.actions and self.actions[-1].kind == "afresh" else self.origin

    @property
    def ways_back(self) -> list[AmendmentAction]:
        """The releases after which someone is still off the pattern that they had before the pin or ban."""
        releases = (action for action in self.actions if action.kind == "release")
        return [action for action in releases if action.way_back.items() - self.assignment.items()]

    @property
    def schedule(self) -> Schedule:
        return Schedule(**{name: getattr(self, name) for name in Schedule.model_fields})

    def abridged(self) -> Self:
        briefing = self.briefing.model_copy(update={"members": (), "forecast": None})
        return self.model_copy(update={"briefing": briefing})


class MarkupDrafted(Markup):
    """A markup that is not in force unless `draft.approved` names it."""

    event_name: ClassVar[str] = "markup.drafted"

    draft: int
    """From 1, within the horizon."""

    def key(self) -> str:
        return f"{self.horizon_start}/{self.draft}"


class MarkupPublished(Markup):
    """A markup in force. It never changes; an amendment is a new version."""

    event_name: ClassVar[str] = "markup.published"

    approved_by: str | None = None

    def key(self) -> str:
        return f"{self.horizon_start}/{self.version}"


class MarkupRepeated(Markup):
    """Answers `markups.requested` with a markup in force, on a topic that outside programs need not read."""

    event_name: ClassVar[str] = "markup.repeated"
    topic: ClassVar[str] = "pieces"

    def key(self) -> str:
        return f"{self.horizon_start}/{self.version}"


class DraftClosed(Data):
    """A draft can no longer be approved, and this is what became of its actions."""

    event_name: ClassVar[str] = "draft.closed"
    topic: ClassVar[str] = "markups"

    horizon_start: dt.date
    draft: int
    outcome: Annotated[Id, OpenList(("approved", "kept", "discarded", "carried", "included", "lapsed"))]
    version: int | None = None
    """The version that has them."""
    successor: int | None = None
    """The draft that has them."""
    author: str | None = None
    reason: str = ""
    request: str | None = None
    """The id of the event that this answers, if nothing else does."""

    def key(self) -> str:
        return f"{self.horizon_start}/{self.draft}"

    @property
    def fate(self) -> str:
        """Ends a sentence about the draft."""
        holder = f"draft {self.successor}" if self.successor else f"version {self.version or 1}"
        why = f": {self.reason}" if self.reason else ""
        return {
            "approved": f"was published as {holder}",
            "kept": f"was approved by {self.author} for the markup at the cutoff",
            "discarded": f"was discarded by {self.author}{f' for {holder}' if self.successor else ''}{why}",
            "carried": f"was carried over to {holder}",
            "included": f"is part of {holder}",
            "lapsed": f"could not be carried over{why}",
        }.get(self.outcome, "is closed")


class RequestRefused(Data):
    """An event on the triggers topic could not be carried out."""

    event_name: ClassVar[str] = "request.refused"
    topic: ClassVar[str] = "markups"

    horizon_start: dt.date
    request: str
    """The id of that event."""
    reason: str
    draft: int | None = None
    """The draft to look at instead."""
