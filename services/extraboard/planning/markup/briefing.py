"""All that a markup is made from, in a form that can be stored, and the problem that it poses."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.calendar import MINUTES_A_DAY
from extraboard.domain.errors import InputError
from extraboard.domain.patterns import Pattern, parse_pattern
from extraboard.domain.record import Record
from extraboard.domain.roster import Reserve, by_seniority
from extraboard.domain.settings import Settings, Slots
from extraboard.planning.evaluation.estimate import Expectation, estimate
from extraboard.planning.forecast import Forecast
from extraboard.planning.forecast.reserve_absence import AbsenceLevels, absence_probabilities
from extraboard.planning.markup.explain import Explanation, why_not
from extraboard.planning.markup.problem import Candidate, Day, Problem
from extraboard.planning.recourse.terms import Terms

WORK, OFF, LEAVE, GONE = "WOL-"
"""A reserve's days, as letters. Leave is a working day on which they are known to be away."""

_EVERY_DAY = Pattern("every day", frozenset())


def stretch_at_end(days: str, before: int = 0) -> int:
    """Working days in a row at the end of `days`. Leave counts, since it may yet be withdrawn."""
    stretch = len(days) - len(days.rstrip(WORK + LEAVE))
    return stretch + before if stretch == len(days) else stretch


class Member(Reserve):
    """A reserve and their standing in one horizon. `current_pattern` is the one that they come from."""

    leave: tuple[dt.date, ...] = ()
    weight: float = 1.0
    """Above 1 for someone who has fared badly."""
    days_in_a_row: int = 0
    """Working days just before the horizon."""
    days_after: int = 0
    """Working days just after it, if the next markup is out."""
    days_done: str = ""
    """Their days before an amendment takes effect."""
    pinned: str | None = None
    forbidden: tuple[str, ...] = ()


class Briefing(Record):
    """It holds the division's rates of reserve absence, never one person's probability."""

    settings: Settings
    horizon_start: dt.date
    seed: int
    members: tuple[Member, ...]
    """In order of id."""
    known_duties: tuple[int, ...]
    forecast: Forecast | None
    absence: AbsenceLevels
    slots: dict[str, Slots] = {}
    days_done: int = 0
    """The days before an amendment takes effect, which it cannot change."""
    warnings: tuple[str, ...] = ()
    """What is wrong with the above."""

    @property
    def dates(self) -> list[dt.date]:
        return self.settings.calendar.days_of(self.horizon_start)

    @property
    def board(self) -> list[Member]:
        """Those who need a pattern."""
        days = self.dates[self.days_done :]
        return [member for member in self.members if any(map(member.employed_on, days))]

    def under(self, **rules: object) -> Self:
        changed = self.settings.model_copy(update={"rules": self.settings.rules.model_copy(update=rules)})
        return self.model_copy(update={"settings": changed})

    def problem(self, holds: Mapping[str, str] | None = None) -> Problem:
        """For the days that are not done. `holds` are patterns to change as little as possible."""
        settings, dates = self.settings, self.dates[self.days_done :]
        places = {reserve.id: place for place, reserve in enumerate(by_seniority(self.members))}
        board = {member.id for member in self.board}
        candidates = tuple(
            Candidate(
                id=member.id,
                scores=member.scores(settings.patterns),
                absence_probability=tuple(absence[self.days_done :].tolist()),
                days_away=frozenset(
                    index
                    for index, day in enumerate(dates)
                    if day in member.leave or not member.employed_on(day)
                ),
                seniority=places[member.id],
                weight=member.weight,
                days_in_a_row=stretch_at_end(member.days_done, member.days_in_a_row),
                days_after=member.days_after,
                pinned=member.pinned,
                forbidden=frozenset(member.forbidden),
                holds=(holds or {}).get(member.id),
            )
            for member, absence in zip(self.members, self._absence(), strict=True)
            if member.id in board
        )
        return Problem(
            patterns=settings.offered_patterns,
            reserves=candidates,
            days=self._days()[self.days_done :],
            terms=Terms.of(settings),
            welfare_weight=settings.costs.preference_point,
            first_weekday=self.days_done % 7,
            award=settings.rules.award,
            max_consecutive_days=settings.rules.max_consecutive_days,
            slots=self.slots,
        )

    def days_of(self, member: Member, pattern: str | None) -> str:
        """The member's whole horizon, in letters."""
        letters = member.days_done.ljust(self.days_done, GONE)
        for index, day in list(enumerate(self.dates))[self.days_done :]:
            if pattern is None or not member.employed_on(day):
                letters += GONE
            elif parse_pattern(pattern).works(index):
                letters += LEAVE if day in member.leave else WORK
            else:
                letters += OFF
        return letters

    def expect(self, assignment: Mapping[str, str]) -> Expectation | None:
        """For the whole horizon, with the days that are done as they were rostered."""
        if self.forecast is None:
            return None
        # An amended rota follows no one pattern, so each member's free days are given as days away.
        candidates = []
        for member, absence in zip(self.members, self._absence(), strict=True):
            days = self.days_of(member, assignment.get(member.id))
            free = frozenset(index for index, letter in enumerate(days) if letter != WORK)
            candidates.append(Candidate(member.id, (0,), tuple(absence.tolist()), days_away=free))
        rota = Problem((_EVERY_DAY,), tuple(candidates), self._days(), Terms.of(self.settings))
        return estimate(
            rota, {member.id: _EVERY_DAY.name for member in self.members}, self.forecast, self.seed
        )

    def _days(self) -> tuple[Day, ...]:
        nothing = np.zeros((0, MINUTES_A_DAY // self.settings.period_minutes), dtype=np.int64)
        return tuple(
            Day(known, self.forecast.scenarios(date) if self.forecast else nothing)
            for date, known in zip(self.dates, self.known_duties, strict=True)
        )

    def _absence(self) -> NDArray[np.float64]:
        """By member and day of the horizon."""
        settings = self.settings
        worked = [
            [
                member.current_pattern is None or parse_pattern(member.current_pattern).works(day)
                for day in range(7)
            ]
            for member in self.members
        ]
        by_weekday = absence_probabilities(
            self.absence,
            [member.scores(settings.patterns) for member in self.members],
            settings.offered_patterns,
            settings.reserve_absence.follows_preferences,
            rescale=settings.solver.model == "operational",
            rostered=worked,
        )
        return np.tile(by_weekday, settings.horizon_weeks)


def explain(briefing: Briefing, assignment: Mapping[str, str], reserve_id: str, pattern: str) -> Explanation:
    """Why the reserve does not have the pattern, which may be as typed."""
    if reserve_id not in assignment:
        raise InputError(f"the markup has no reserve {reserve_id[:60]!r}")
    problem = briefing.problem()
    problem = replace(problem, reserves=tuple(r for r in problem.reserves if r.id in assignment))
    return why_not(problem, assignment, reserve_id, briefing.settings.offered(pattern))
