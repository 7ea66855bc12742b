"""Lineups as TODS's employee_run_dates.txt, which can say only that someone has a whole run on a date."""

import csv
import datetime as dt
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from extraboard.domain import wording
from extraboard.domain.calendar import DAY
from extraboard.domain.lineup import ShiftLine, Work
from extraboard.domain.workload import Span
from extraboard.feeds.tods.assignments import Tods
from extraboard.feeds.tods.runs import joined, service_origin
from extraboard.printouts.posting import Posting, name_of

_ROUNDING = 60
"""Seconds. A lineup is in whole minutes."""


class RunDates(NamedTuple):
    content: bytes
    omissions: list[str]
    """All that the file does not say. Show them to whoever gets it."""


class _DatedRun(NamedTuple):
    date: dt.date
    service: str
    id: str
    work: tuple[Span, ...] = ()
    """By the schedule."""


class _Holding(NamedTuple):
    posting: Posting
    line: ShiftLine
    work: Work


def run_dates(postings: Sequence[Posting], schedule: Tods | None = None) -> RunDates:
    """Programs read it and match its ids, so they are written as they are, with no guard for spreadsheets."""
    held: dict[tuple[_DatedRun, str], list[_Holding]] = defaultdict(list)
    omissions = [note for posting in postings for note in _about_the_day(posting)]
    for each in (_Holding(p, line, work) for p in postings for line in p.sheet.shifts for work in line.work):
        if isinstance(run := _run_of(each, schedule), str):
            omissions.append(_left_out(each, run))
        else:
            held[run, each.line.reserve].append(each)
    rows = []
    for (run, reserve), own in held.items():
        if _is_whole(run, own):
            rows.append((f"{run.date:%Y%m%d}", run.service, run.id, reserve))
            if any(each.posting.may_change(each.work) for each in own):
                omissions.append(f"{run.date}: {reserve} on {run.id} is in the file, but may still change.")
        else:
            omissions += (_left_out(each, "it is not the whole run, and TODS has no parts") for each in own)
    if rows and not schedule:
        omissions.append(
            "service_id is empty, though TODS requires it: set tods under [schedule] in division.toml."
        )
    out = io.StringIO()
    csv.writer(out).writerows([("date", "service_id", "run_id", "employee_id"), *sorted(rows)])
    return RunDates(out.getvalue().encode(), omissions)


def _run_of(held: _Holding, schedule: Tods | None) -> _DatedRun | str:
    """Or why there is none. A night run's service date need not be the operating day."""
    posting, line, work = held
    if line.call_in:
        return "a call-in has no employee id"
    if not work.run:
        return "its absence names no run"
    if not schedule:
        return _DatedRun(posting.sheet.date, "", work.run)
    found = []
    for date in (posting.sheet.date + days * DAY for days in (-1, 0, 1)):
        origin = service_origin(posting.settings.calendar.zone, date)
        for run in schedule.of_run(work.run, None, date, is_due=True) or ():
            spans = tuple((origin + start, origin + end) for start, end in run.work)
            if any(start < work.end.timestamp() and work.start.timestamp() < end for start, end in spans):
                found.append(_DatedRun(date, run.service, run.id, spans))
    if len(found) == 1:
        return found[0]
    return f"the schedule has {'several services with' if found else 'no service with'} that run at that time"


def _is_whole(run: _DatedRun, own: list[_Holding]) -> bool:
    spans = joined([(each.work.start.timestamp(), each.work.end.timestamp()) for each in own])
    if run.work:
        # Work that goes on past the run's ends is some other run's too, which one row would not say.
        is_within = run.work[0][0] - _ROUNDING < spans[0][0] and spans[-1][1] < run.work[-1][1] + _ROUNDING
        return is_within and all(
            any(first < start + _ROUNDING and end - _ROUNDING < last for first, last in spans)
            for start, end in run.work
        )
    sheet = own[0].posting.sheet
    parts = sum(work.run == run.id for line in sheet.shifts for work in line.work)
    return parts == len(own) and not any(gap.run == run.id for gap in sheet.uncovered)


def _about_the_day(posting: Posting) -> Iterator[str]:
    sheet = posting.sheet
    idle = [line for line in sheet.shifts if not line.work]
    if vacant := [line.reserve for line in idle if line.open_duty]:
        yield f"{sheet.date}: left out {', '.join(vacant)}: a vacant run without times has no run id."
    if standing_by := len(idle) - len(vacant):
        yield f"{sheet.date}: left out {wording.count(standing_by, 'reserve')} on report, with no run."


def _left_out(held: _Holding, reason: str) -> str:
    posting, line, work = held
    what = f"{line.reserve} on {name_of(work)} {posting.between(work.start, work.end)}"
    return f"{posting.sheet.date}: left out {what}: {reason}."
