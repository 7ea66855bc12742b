"""What the solver is asked: who needs a pattern, what the days may bring, and which rules hold."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.errors import InputError
from extraboard.domain.kinds import PLAIN
from extraboard.domain.patterns import Pattern
from extraboard.domain.settings import Award, Rules, Slots
from extraboard.planning.recourse.terms import Terms

Plan = NDArray[np.int64]
"""For each reserve, the place of their pattern in `Problem.patterns`."""


@dataclass(frozen=True)
class ProblemReserve:
    """A reserve as the solver sees them."""

    id: str
    scores: tuple[float, ...]
    """One for each pattern."""
    absence_probability: tuple[float, ...]
    """One for each day of the problem."""
    days_away: frozenset[int] = frozenset()
    """Days of the problem on which they are off the board, neither rostered nor paid."""
    seniority: int = 0
    """A lower number picks first; ties go by id."""
    weight: float = 1.0
    """Multiplies their scores, for fairness over time."""
    days_in_a_row: int = 0
    """Working days that lead up to the problem's first day."""
    days_after: int = 0
    """Working days that follow its last day, where the next markup is already published."""
    pinned: str | None = None
    forbidden: frozenset[str] = frozenset()
    odd_weeks: frozenset[tuple[str, int]] = frozenset()
    """Each pattern that, taken up in midweek, gives that week the wrong number of days off, with it."""
    holds: str | None = None
    """Their pattern in the markup being amended. A re-solve changes as few of these as it can."""
    moved: frozenset[tuple[str, int]] = frozenset()
    """Each pattern with a day on which, for them, it is the other way round, as a transition day is."""
    most_days_off: int = 7
    """In a week."""
    kind: str = PLAIN

    def without_joins(self) -> "ProblemReserve":
        return replace(self, days_in_a_row=0)


@dataclass(frozen=True)
class ProblemDay:
    known_duties: int
    scenarios: NDArray[np.int64]
    """Equally likely rows of open work: operators needed in each period."""
    least_rostered: int = 0
    own_roster: bool = False
    """A holiday, whose crew is chosen once the patterns are. Its cost has no part in that choice."""


@dataclass(frozen=True)
class ProblemKind:
    patterns: tuple[str, ...]
    slots: Mapping[str, Slots] = field(default_factory=dict)


@dataclass(frozen=True)
class Problem:
    patterns: tuple[Pattern, ...]
    reserves: tuple[ProblemReserve, ...]
    days: tuple[ProblemDay, ...]
    terms: Terms
    welfare_weight: float = 0.75
    first_weekday: int = 0
    award: Award = "optimized"
    max_consecutive_days: int | None = None
    slots: Mapping[str, Slots] = field(default_factory=dict)
    rules: Rules = field(default_factory=Rules)
    """The division's `[rules]`, where a rule finds its setting, unless that has a field above."""
    kinds: Mapping[str, ProblemKind] = field(default_factory=dict)
    """In the order of `terms.kinds`. Those without a kind come first, and have the `slots` above."""
    first_date: dt.date | None = None
    first_week_days: int = 7
    """Of the week in which it begins, with any that are done. Fewer where the horizon's end cuts it short."""

    @property
    def has_scenarios(self) -> bool:
        return bool(self.days) and all(len(day.scenarios) for day in self.days)

    def working(self) -> NDArray[np.bool_]:
        """By pattern and day."""
        weekdays = range(self.first_weekday, self.first_weekday + len(self.days))
        return np.array([[pattern.works(day) for day in weekdays] for pattern in self.patterns], dtype=bool)

    def works(self) -> NDArray[np.bool_]:
        """By reserve, pattern and day: whether that would have them at work."""
        places = {pattern.name: place for place, pattern in enumerate(self.patterns)}
        due = np.tile(self.working(), (len(self.reserves), 1, 1))
        for row, reserve in zip(due, self.reserves, strict=True):
            for name, day in reserve.moved:
                row[places[name], day] ^= True
        return due & self.available()[:, None]

    def needs(self) -> NDArray[np.float64]:
        """By day, roughly in reserves. Of one kind, it is what the others leave of the day's share."""
        duty = max(len(self.terms.plain_duty.periods), 1)
        if not self.terms.crews:
            return np.array([d.known_duties + d.scenarios.sum(axis=1).mean() / duty + 1 for d in self.days])
        sides = np.array([day.scenarios.mean(axis=0) for day in self.days])
        periods = sides.shape[1] - len(self.terms.crews)
        work = sides[:, periods] + sides[:, :periods].sum(axis=1) / duty + 1
        others = sides[:, periods + 2 :].sum(axis=1)
        present = others.mean() + len(self.reserves) * self.working().mean()
        return np.asarray((present * work / work.mean() - others).clip(1))

    def slots_of(self, kind: str) -> Mapping[str, Slots]:
        return self.kinds[kind].slots if kind else self.slots

    def kind_places(self) -> NDArray[np.int64]:
        """By reserve."""
        kinds = list(self.kinds) or [PLAIN]
        return np.array([kinds.index(reserve.kind) for reserve in self.reserves], dtype=np.int64)

    def available(self) -> NDArray[np.bool_]:
        """By reserve and day."""
        here = np.ones((len(self.reserves), len(self.days)), dtype=bool)
        for row, reserve in zip(here, self.reserves, strict=True):
            row[[day for day in reserve.days_away if 0 <= day < len(row)]] = False
        return here

    def absence(self) -> NDArray[np.float64]:
        """Probabilities by reserve and day."""
        rows = [reserve.absence_probability for reserve in self.reserves]
        return np.array(rows, dtype=float).reshape(len(self.reserves), len(self.days))

    def welfare(self) -> NDArray[np.float64]:
        """What each pattern is worth for each reserve, in the objective's units."""
        rows = [[reserve.weight * score for score in reserve.scores] for reserve in self.reserves]
        return self.welfare_weight * np.array(rows, np.float64).reshape(
            len(self.reserves), len(self.patterns)
        )

    def welfare_of(self, plan: Plan) -> float:
        return float(self.welfare()[np.arange(len(plan)), plan].sum())

    def plan_of(self, assignment: Mapping[str, str]) -> Plan:
        places = {pattern.name: place for place, pattern in enumerate(self.patterns)}
        for reserve in self.reserves:
            if assignment.get(reserve.id) not in places:
                raise InputError(f"assignment: give {reserve.id} one of the patterns {', '.join(places)}")
        return np.array([places[assignment[reserve.id]] for reserve in self.reserves], dtype=np.int64)

    def assignment_of(self, plan: Plan) -> dict[str, str]:
        return {r.id: self.patterns[place].name for r, place in zip(self.reserves, plan, strict=True)}

    def rostered(self, plan: Plan) -> NDArray[np.bool_]:
        """By reserve and day."""
        return np.asarray(self.works()[np.arange(len(plan)), plan])
