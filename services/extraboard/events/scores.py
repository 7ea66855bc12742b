"""How the markups fare.

"Realized" is the least that a markup could have cancelled with hindsight, ignoring rest rules and travel
between pieces of work. It is computed by the same rule as "expected".
"""

import datetime as dt
from collections.abc import Sequence
from typing import ClassVar

from extraboard.domain.expectation import LikelyUncovered
from extraboard.domain.measures import Measures
from extraboard.domain.record import Record
from extraboard.events.envelope import Data

SLIGHT_HOURS = 0.25
"""A posted lineup that leaves less uncovered is not green, but alarms nobody."""
DAYS_AHEAD = 7
"""The coming week, today included, whose likely shortages are alerts."""
OUTLOOK_LASTS = dt.timedelta(days=2)


class _OnScores(Data):
    topic: ClassVar[str] = "scores"

    revision: int = 0
    """The highest stands."""


class Periods(Record):
    """Operators in each period from the start of the operating day."""

    minutes: int
    starts: dt.time
    open_work: tuple[int, ...]
    cover: tuple[int, ...]
    cancelled: tuple[int, ...]


class LineupMeasures(Record):
    """A day as it was worked."""

    open_hours: float
    """All the work that was left open, known duties included."""
    overtime_hours: float
    paid_hours: float
    """The guarantee of everyone who worked, and their overtime."""
    cost: float
    """The guarantee of everyone rostered, and what the lineup added to it."""


class DayScored(_OnScores):
    """A day under the version in force on it. Late corrections to absences revise even a final score."""

    event_name: ClassVar[str] = "day.scored"

    date: dt.date
    horizon_start: dt.date
    version: int
    final: bool
    """The day has closed."""
    unknown: bool = False
    """The day closed without data, so it counts in no total."""
    rostered: int
    expected: Measures | None
    realized: Measures
    periods: Periods
    trial: Measures | None = None
    """What our markup would have realized, when the one in force is the garage's own."""
    agency_cancelled_hours: float | None = None
    uncovered_hours: float | None = None
    """What nobody works under the day's lineup. Null without a lineup, or if the day is unknown."""
    lineup: LineupMeasures | None = None
    """Null in the same cases."""
    expected_uncovered: LikelyUncovered | None = None

    def key(self) -> str:
        return f"{self.date}/{self.revision}"


class ToDate(Record):
    """Hours from the horizon's start to the end of one day, leaving out unknown days."""

    date: dt.date
    expected: float | None
    low: float | None
    high: float | None
    realized: float | None
    """Null until the day is scored."""


class Miss(Record):
    """Operator-hours by which each pressure on the board was above what was expected."""

    open_work: float
    known_duties: float
    reserve_absences: float


class HorizonScored(_OnScores):
    """The sums over a horizon's days that have closed with data."""

    event_name: ClassVar[str] = "horizon.scored"

    horizon_start: dt.date
    version: int
    days_scored: int
    expected: Measures | None
    """For those same days."""
    realized: Measures
    cumulative: tuple[ToDate, ...]
    """Cancelled hours at best, with one for each day of the horizon."""
    miss: Miss | None
    trial: Measures | None = None
    agency_cancelled_hours: float | None = None
    uncovered_hours: float | None = None
    """Under the lineups. Null unless every one of those days had one."""
    uncovered_cumulative: tuple[ToDate, ...] = ()
    """Like `cumulative`, under the lineups. A day that closed without one counts on neither side."""

    def key(self) -> str:
        return f"{self.horizon_start}/{self.revision}"


def so_far(score: HorizonScored | None) -> ToDate | None:
    """The best case, up to the last day that is scored."""
    return last_realized(score.cumulative) if score else None


def last_realized(points: Sequence[ToDate]) -> ToDate | None:
    return next((point for point in reversed(points) if point.realized is not None), None)


class DayOutlook(Record):
    date: dt.date
    cancelled_hours: float
    chance: float
    """Of cancelling anything."""
    short: int
    """The likely number of operators missing."""
    uncovered: LikelyUncovered | None = None
    """Under the division's lineups, where the figures above are the best case. Null without lineups."""

    @property
    def hours_at_stake(self) -> float:
        return max(self.cancelled_hours, self.uncovered.hours if self.uncovered else 0)


class OutlookUpdated(_OnScores):
    """The markups' remaining days, from fresh scenarios and the absences known now. No score uses it."""

    event_name: ClassVar[str] = "outlook.updated"

    as_of: dt.date
    days: tuple[DayOutlook, ...]
    shapes_through: int | None = None
    """The highest `revision` of a `shape.updated` that it has taken in."""

    def key(self) -> str:
        return str(self.revision)
