"""A division's past as another board of reserves would have met it.

A file records a reserve's absence only on a day that they were really rostered. A markup that rosters them on
other days would seem to escape it. So here the day's number of absent reserves stands, and their names go.
"""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from extraboard.domain.roster import Reserve, by_seniority
from extraboard.events.scenarios import Attendance, ScenariosPublished
from extraboard.events.shapes import ShapeUpdated
from extraboard.planning.forecast.reserve_absence import ASSUMED_RATE
from extraboard.study.logbook import Episode, Logbook

_ALWAYS_THERE = {"first_day": None, "last_day": None, "off_board": ()}


@dataclass(frozen=True)
class Board:
    roster: tuple[Reserve, ...]
    copies: Mapping[str, Sequence[str]]
    """Who takes each real reserve's known leave."""
    absent: Callable[[dt.date, int], int]
    """Given the day and how many really were."""

    def meets(self, episodes: Sequence[Episode]) -> list[Episode]:
        return [
            replace(
                episode,
                scenarios={name: self._scenarios(each) for name, each in episode.scenarios.items()},
                realized=[self._shape(shape) for shape in episode.realized],
            )
            for episode in episodes
        ]

    def _on_leave(self, reserves: Iterable[str]) -> tuple[str, ...]:
        return tuple(copy for reserve in reserves for copy in self.copies.get(reserve, ()))

    def _scenarios(self, scenarios: ScenariosPublished) -> ScenariosPublished:
        days = [
            day.model_copy(update={"reserves_away": self._on_leave(day.reserves_away)})
            for day in scenarios.days
        ]
        attendance = [
            Attendance(
                date=day.date,
                on_leave=self._on_leave(day.on_leave),
                nameless_absent=self.absent(day.date, len(day.absent) + day.nameless_absent),
            )
            for day in scenarios.attendance
        ]
        return scenarios.model_copy(update={"days": tuple(days), "attendance": tuple(attendance)})

    def _shape(self, shape: ShapeUpdated) -> ShapeUpdated:
        absent = self.absent(shape.date, len(shape.reserves_absent) + shape.nameless_reserves_absent)
        leave = self._on_leave(shape.reserves_on_leave)
        return shape.model_copy(
            update={"reserves_on_leave": leave, "reserves_absent": (), "nameless_reserves_absent": absent}
        )


def real_board(logbook: Logbook) -> Board:
    return Board(logbook.roster, {each.id: [each.id] for each in logbook.roster}, lambda day, count: count)


def board_of(size: int, logbook: Logbook, episodes: Sequence[Episode]) -> Board:
    """Copies of today's reserves, evenly through the seniority list, absent at the same daily rates."""
    originals = current_reserves(logbook) or [Reserve(id="unranked")]
    roster, copies = [], dict[str, list[str]]()
    for place in range(size):
        original = originals[place * len(originals) // size]
        own = {"id": f"R{place + 1:04}", "seniority": place + 1}
        roster.append(original.model_copy(update=own | _ALWAYS_THERE))
        copies.setdefault(original.id, []).append(roster[-1].id)

    def scaled(day: dt.date, count: int) -> int:
        real = sum(reserve.employed_on(day) for reserve in logbook.roster)
        return int(count * size / real + _luck(day).random()) if real else drawn(day, count)

    def drawn(day: dt.date, count: int) -> int:
        patterns = logbook.settings.offered_patterns
        rostered = round(size * np.mean([1 - len(pattern.days_off) / 7 for pattern in patterns]))
        return int((_luck(day).random(rostered) < stand_in_rate(logbook)).sum())

    return Board(tuple(roster), copies, scaled if has_absent_reserves(episodes) else drawn)


def current_reserves(logbook: Logbook) -> list[Reserve]:
    today = logbook.covered[1] if logbook.covered else dt.date.max
    staying = [reserve for reserve in logbook.roster if (reserve.last_day or today) >= today]
    return by_seniority(staying, logbook.settings.rules.tie_break)


def has_absent_reserves(episodes: Sequence[Episode]) -> bool:
    return any(
        shape.reserves_absent or shape.nameless_reserves_absent
        for each in episodes
        for shape in each.realized
    )


def stand_in_rate(logbook: Logbook) -> float:
    rate = logbook.settings.reserve_absence.rate
    return ASSUMED_RATE if rate is None else rate


def _luck(day: dt.date) -> np.random.Generator:
    """The same for boards of every size."""
    return np.random.default_rng(day.toordinal())
