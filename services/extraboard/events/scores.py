"""How the markups fare.

"Realized" is the least that a markup could have cancelled with hindsight, ignoring rest rules and travel
between pieces of work. It is computed by the same rule as "expected".
"""

import datetime as dt
from typing import ClassVar

from extraboard.domain.expectation import LikelyUncovered
from extraboard.domain.measures import Measures
from extraboard.domain.record import Record
from extraboard.events.envelope import Data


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

    def key(self) -> str:
        return f"{self.date}/{self.revision}"


class ToDate(Record):
    """Cancelled hours from the horizon's start to the end of one day, leaving out unknown days."""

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
    """One for each day of the horizon."""
    miss: Miss | None
    trial: Measures | None = None
    agency_cancelled_hours: float | None = None
    uncovered_hours: float | None = None
    """Under the lineups. Null unless every one of those days had one."""

    def key(self) -> str:
        return f"{self.horizon_start}/{self.revision}"


def so_far(score: HorizonScored | None) -> ToDate | None:
    """The figures up to the last day that is scored."""
    scored = [day for day in score.cumulative if day.realized is not None] if score else []
    return scored[-1] if scored else None


class DayOutlook(Record):
    date: dt.date
    cancelled_hours: float
    chance: float
    """Of cancelling anything."""
    short: int
    """The likely number of operators missing."""
    uncovered: LikelyUncovered | None = None
    """Under the division's lineups, where the figures above are the best case. Null without lineups."""


class OutlookUpdated(_OnScores):
    """The markups' remaining days, from fresh scenarios and the absences known now. No score uses it."""

    event_name: ClassVar[str] = "outlook.updated"

    as_of: dt.date
    days: tuple[DayOutlook, ...]

    def key(self) -> str:
        return str(self.revision)
