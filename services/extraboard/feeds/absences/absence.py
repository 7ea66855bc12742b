"""One row of an absence file, or one piece of the work that it leaves open."""

import datetime as dt
from typing import NamedTuple

from extraboard.domain.workload import Piece, known_since
from extraboard.events.absences import AbsenceReported
from extraboard.events.envelope import digest

_VERSIONED = 10
"""The fields of an absence up to `days`."""


class Days(NamedTuple):
    """An absence without clock times."""

    first: dt.date
    last: dt.date | None
    """Included. None while the absence is open-ended."""
    run: str = ""
    seconds: float | None = None
    """How much work is missed, when the row says."""

    @property
    def is_part_of_a_day(self) -> bool:
        return self.seconds is not None and self.first == self.last


class Absence(NamedTuple):
    """Times are seconds since the epoch, so that a million rows stay small and quick."""

    id: str
    start: float
    end: float
    employee: str | None = None
    reserve: bool = False
    declared: float | None = None
    planned: bool = False
    listed_ahead: bool = False
    withdrawn: bool = False
    days: Days | None = None
    run: str | None = None
    reliefs: tuple[float, ...] | None = None
    """Where a schedule lets one operator hand the piece over to another."""
    after: float = 0
    """For a part of a day: the seconds of that day's work which the employee's other rows have taken."""

    @property
    def version(self) -> str:
        """Changes when a source revises the row. It is stored, so one row must always give the same."""
        return self._replace(listed_ahead=False).fingerprint

    @property
    def fingerprint(self) -> str:
        """Of the fields that the first release had, as it stored them."""
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._fields[:_VERSIONED])
        return digest(f"Absence({fields})")

    @property
    def is_open(self) -> bool:
        return self.days is not None and self.days.last is None

    def known_since(self, now: float) -> float:
        """As absence-ingest will see it. This also orders the revisions of one id."""
        return known_since(self.start, self.declared, self.planned or self.listed_ahead, now)

    def piece(self, now: float) -> Piece:
        return Piece(self.start, self.end, self.known_since(now), self.employee, self.reserve)

    def reported(self, division: str) -> AbsenceReported:
        return AbsenceReported(
            division=division,
            id=self.id,
            start=instant(self.start),
            end=instant(self.end),
            employee=self.employee,
            role="reserve" if self.reserve else "regular",
            declared_at=None if self.declared is None else instant(self.declared),
            planned=self.planned,
            listed_ahead=self.listed_ahead,
            run=self.run,
            reliefs=None if self.reliefs is None else tuple(map(instant, self.reliefs)),
        )


def instant(seconds: float) -> dt.datetime:
    return dt.datetime.fromtimestamp(seconds, dt.UTC)
