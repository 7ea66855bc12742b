"""What a person is told of a call and a report that were paired by their times alone."""

import datetime as dt
from collections.abc import Callable, Sequence

from extraboard.domain import wording
from extraboard.domain.calendar import Calendar
from extraboard.domain.records.calls import Echo, Evidence, differ_in_case, echoes_among
from extraboard.domain.records.delivery import BY_HAND
from extraboard.domain.records.revision import Revision
from extraboard.domain.workload import day_at


def to_check(standing: Sequence[Revision], calendar: Calendar, day: dt.date) -> list[Echo]:
    """Of the calls for one day, by start."""
    found = (each for each in echoes_among(standing) if each.evidence >= Evidence.TIMES)
    own = (each for each in found if day_at(calendar, each.call.piece().start) == day)
    return sorted(own, key=lambda each: each.call.piece().start)


def told(echo: Echo, calendar: Calendar, id_of: Callable[[Revision], str] = lambda each: each.absence) -> str:
    """It names no regular operator, unless `id_of` does."""

    def times(revision: Revision) -> str:
        start, end = (dt.datetime.fromtimestamp(at, calendar.zone) for at in revision.piece()[:2])
        return f"{start:%H:%M}–{end:%H:%M}"

    call, report, _ = echo
    subject = f"reserve {call.employee}" if call.reserve else f"run {call.run}"
    day = wording.date(day_at(calendar, call.piece().start))
    # An entry by hand gets another id between its preview and its sending.
    other = "an entry by hand" if report.source == BY_HAND else f"absence {id_of(report)}"
    both = f"The call for {subject} ({day}, {times(call)}) and {other}"
    if echo.is_sure:
        return f"{both} have the same times, and count once. If they are two, give each its operator's id."
    if differ_in_case(call, report):
        cure = "Their operators' ids differ only in case; correct one."
    elif call.employee and report.employee:
        cure = "They name different operators; correct or withdraw one."
    else:
        cure = "Give each its operator's id, or withdraw one."
    return f"{both} ({times(report)}) may be one absence that counts twice. {cure}"
