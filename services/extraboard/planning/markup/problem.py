"""What the solver is asked: who needs a pattern, what the days may bring, and which rules hold."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.errors import InputError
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


@dataclass(frozen=True)
class ProblemDay:
    known_duties: int
    scenarios: NDArray[np.int64]
    """Equally likely rows of open work: operators needed in each period."""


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

    @property
    def has_scenarios(self) -> bool:
        return bool(self.days) and all(len(day.scenarios) for day in self.days)

    def working(self) -> NDArray[np.bool_]:
        """By pattern and day."""
        weekdays = range(self.first_weekday, self.first_weekday + len(self.days))
        return np.array([[pattern.works(day) for day in weekdays] for pattern in self.patterns], dtype=bool)

    def available(self) -> NDArray[np.bool_]:
        """By reserve and day."""
        rows = [[day not in reserve.days_away for day in range(len(self.days))] for reserve in self.reserves]
        return np.array(rows, dtype=bool).reshape(len(self.reserves), len(self.days))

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
        return self.working()[plan] & self.available()
