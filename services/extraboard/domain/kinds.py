"""Kinds of reserve in one division, such as a night board, four tens or part-timers."""

import datetime as dt
import re
from typing import Annotated

from pydantic import AfterValidator, Field

from extraboard.domain.calendar import MINUTES_A_DAY
from extraboard.domain.duties import DutyRules, Hours
from extraboard.domain.record import Record
from extraboard.domain.slots import PatternName, PatternNames, Slots

PLAIN = ""
"""The kind of those who have none, and work under the division's own settings."""
MOST_KINDS = 6

_HOURS = re.compile(r"\s*([01]?\d|2[0-4]):([0-5]\d)\s*(?:-|–|to)\s*([01]?\d|2[0-4]):([0-5]\d)\s*")


def _clock_hours(text: str) -> str:
    if not (found := _HOURS.fullmatch(text)):
        raise ValueError('give two clock times, such as "14:00-03:00"')
    return f"{int(found[1]) % 24:02}:{found[2]}-{int(found[3]) % 24:02}:{found[4]}"


class ReserveKind(Record):
    """What is left out is as for the division."""

    patterns: PatternNames | None = None
    slots: dict[PatternName, Slots] = {}
    guarantee_hours: Hours | None = None
    max_work_hours: Hours | None = None
    max_span_hours: Hours | None = None
    max_week_hours: float | None = Field(default=None, gt=0, le=168)
    hours: Annotated[str, Field(max_length=40), AfterValidator(_clock_hours)] | None = None
    """They report and work only between these clock times, as in "14:00-03:00"."""
    takes_known_duties: bool = True
    """Whether the markup may count on them for a known duty, if their day is long enough for one."""

    def duties(self, usual: DutyRules) -> DutyRules:
        """A limit that is left out grows to hold the guarantee."""
        guarantee = self.guarantee_hours or usual.guarantee_hours
        work = self.max_work_hours or max(min(usual.max_work_hours, self.max_span_hours or 24), guarantee)
        span = self.max_span_hours or max(usual.max_span_hours, work)
        own = {"guarantee_hours": guarantee, "max_work_hours": work, "max_span_hours": span}
        return usual.model_copy(update=own)

    @property
    def clock_times(self) -> tuple[dt.time, dt.time] | None:
        if self.hours is None:
            return None
        start, end = map(dt.time.fromisoformat, self.hours.split("-"))
        return start, end

    def minutes(self, day_starts: dt.time) -> tuple[int, int] | None:
        """Their hours, counted from the start of the operating day. They may reach past either end of it."""
        if self.clock_times is None:
            return None
        start, end, opens = (60 * time.hour + time.minute for time in (*self.clock_times, day_starts))
        end += MINUTES_A_DAY * (end <= start)
        shift = MINUTES_A_DAY * (end <= opens) - opens
        return start + shift, end + shift
