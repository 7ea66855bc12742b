"""A lineup as it is published: who works what on one day, and what stays uncovered."""

import datetime as dt
from typing import Annotated, Any

from extraboard.domain.open_list import OpenList
from extraboard.domain.record import Record

OPEN, POSTED, HANDED_OUT, PINNED = "open", "posted", "handed_out", "pinned"


class Work(Record):
    """A piece, or a part of one, that a reserve has."""

    absence: str
    """The id of the absence that leaves it open."""
    source: str = ""
    run: str = ""
    start: dt.datetime
    end: dt.datetime
    assigned_at: dt.datetime
    state: Annotated[str, OpenList((OPEN, POSTED, HANDED_OUT, PINNED))] = OPEN
    """Open work may go to someone else until shortly before it starts. The rest stays put."""
    cut: bool = False
    """It is only a part of its piece."""


class ShiftLine(Record):
    """One reserve's day."""

    reserve: str
    name: str = ""
    report: dt.datetime
    release: dt.datetime
    work: tuple[Work, ...] = ()
    work_hours: float = 0
    open_duty: bool = False
    """They work a vacant run that has no times, and nothing else."""
    call_in: bool = False
    """Not a reserve, but a regular operator to be called in."""


class Uncovered(Record):
    """Work that nobody has. A vacant run without times has only its hours."""

    absence: str | None = None
    source: str = ""
    run: str = ""
    start: dt.datetime | None = None
    end: dt.datetime | None = None
    hours: float
    rule: str
    """What stood in the way: the name of a rule, "people" if nobody on duty was free, or "left" by a
    dispatcher. Later releases may add more."""
    reserve: str | None = None
    """The one who came nearest to taking it."""
    message: str


class RuleBreach(Record):
    reserve: str
    rule: str
    message: str


class PassOver(Record):
    """Under the rotation: those ahead in the order, and the rule that kept them from some work."""

    absence: str
    run: str = ""
    at: dt.datetime
    rule: str
    reserves: tuple[str, ...]
    message: str


class LineupSheet(Record):
    """A lineup at one moment."""

    date: dt.date
    method: Annotated[str, OpenList(("optimized", "rotation"))]
    posted_at: dt.datetime
    shifts: tuple[ShiftLine, ...]
    """In order of report. Reserves who are absent all day are left out."""
    absent: tuple[str, ...] = ()
    """Rostered, but absent all day."""
    uncovered: tuple[Uncovered, ...] = ()
    open_hours: float
    """All the work that was left open, covered or not."""
    uncovered_hours: float
    overtime_hours: float = 0
    cuts: int = 0
    cost: float
    """Beyond the guarantee: uncovered hours, overtime, long spans, cuts and call-ins."""
    breaches: tuple[RuleBreach, ...] = ()
    passed_over: tuple[PassOver, ...] = ()
    warnings: tuple[str, ...] = ()


def report_of(posted: LineupSheet, worked: LineupSheet) -> dict[str, Any]:
    """One day before and after its calls. The figures are those of `worked`."""
    figures = worked.model_dump(mode="json", include=set(LineupSheet.model_fields) - {"shifts"})
    shifts = {"posted": posted.shifts, "worked": worked.shifts}
    return figures | {
        name: [line.model_dump(mode="json") for line in lines] for name, lines in shifts.items()
    }
