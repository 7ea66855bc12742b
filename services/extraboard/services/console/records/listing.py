"""Absences as a page or the API may show them. Regular operators' ids are held back here, and only here."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import Field
from starlette.exceptions import HTTPException

from extraboard.domain.record import Record
from extraboard.domain.records.calls import Echo
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.records.revision import Revision
from extraboard.domain.records.words import word_of
from extraboard.domain.workload import ALWAYS_KNOWN, day_at
from extraboard.events.envelope import digest
from extraboard.feeds.records.echoes import to_check, told
from extraboard.feeds.records.history import history_of
from extraboard.services.console.division import DivisionView
from extraboard.services.console.read_model import register


class AbsenceVersion(Record):
    """What one delivery said of an absence."""

    start: dt.datetime
    end: dt.datetime
    employee: str | None
    """A regular operator's id is null for those who do not correct records, and once it has expired."""
    role: Literal["regular", "reserve"]
    run: str | None
    declared_at: dt.datetime | None
    """Null if it was planned, and so known at every cutoff."""


class AbsenceChange(Record):
    delivery: str
    source: str
    time: dt.datetime
    author: str
    reason: str
    """Empty for those who do not correct records."""
    status: str
    """stands, revised, replaced, undone or withdrawn."""
    said: AbsenceVersion | None
    """Null in a retraction."""


class AbsenceOnRecord(AbsenceVersion):
    id: str
    source: str
    """Whose id it is: a file, a URL, or the `source` of events."""
    delivery: str | None = None
    """The last that listed it."""
    history: list[AbsenceChange] = []
    key: str = Field(exclude=True)
    day: dt.date = Field(exclude=True)

    @property
    def hours(self) -> float:
        return (self.end.timestamp() - self.start.timestamp()) / 3600


def key_of(revision: Revision) -> str:
    """For links, where an absence's own id might name its operator."""
    return digest(f"{revision.content} {revision.absence}")


@dataclass(frozen=True)
class AbsenceListing:
    division: DivisionView
    names_operators: bool

    def standing(self, day: dt.date) -> list[Revision]:
        return _in_order(register.standing(self.division.store, *self._span(day)))

    def echoes(self, standing: Sequence[Revision], day: dt.date) -> list[tuple[Echo, str]]:
        """The calls that were paired with a report by their times alone, each in words."""
        calendar = self.division.calendar
        return [(echo, told(echo, calendar, self.id_of)) for echo in to_check(standing, calendar, day)]

    def in_full(self, day: dt.date) -> list[AbsenceOnRecord]:
        """Those that stand, each with its history."""
        standing = self.standing(day)
        log = register.log(self.division.store, standing)
        return [
            self.shown(each, log).model_copy(update={"history": [change for _, change in self.history(each)]})
            for each in standing
        ]

    def gone(self, day: dt.date) -> list[Revision]:
        """The last word on each absence that began on this day, and no longer does."""
        said = sorted(register.between(self.division.store, *self._span(day)), key=lambda each: each.sent)
        standing = {
            (each.absence, who) for each in said if each.stands for who in (each.employee, each.source)
        }
        return _in_order(
            {
                (each.absence, each.employee): each
                for each in said
                if standing.isdisjoint({(each.absence, each.employee), (each.absence, each.source)})
            }.values()
        )

    def find(self, day: dt.date, key: str) -> Revision:
        """By the day on which it starts. It need not stand."""
        for revision in register.between(self.division.store, *self._span(day)):
            if key_of(revision) == key:
                return revision
        raise HTTPException(404, f"key: no such absence begins on {day}; choose one from that day's list")

    def id_of(self, revision: Revision) -> str:
        is_held_back = not self._may_name(revision) and revision.has_badge_in_id
        return key_of(revision) if is_held_back else revision.absence

    def shown(self, revision: Revision, log: DeliveryLog | None = None) -> AbsenceOnRecord:
        calendar = self.division.calendar
        return AbsenceOnRecord(
            **dict(self._version(revision)),
            id=self.id_of(revision),
            source=revision.source or "earlier records",
            delivery=word_of(revision, log, calendar).delivery.id if log else None,
            key=key_of(revision),
            day=day_at(calendar, revision.starts or 0),
        )

    def history(self, revision: Revision) -> list[tuple[Revision, AbsenceChange]]:
        """The earliest first."""
        return [
            (
                said,
                AbsenceChange(
                    delivery=delivery.id,
                    source=delivery.title,
                    time=self._local(delivery.time.timestamp()),
                    author=delivery.author,
                    reason=delivery.reason if self.names_operators else "",
                    status=status,
                    said=None if said.starts is None else self._version(said),
                ),
            )
            for said, delivery, status in history_of(
                register, self.division.store, self.division.calendar, revision
            )
        ]

    def _version(self, revision: Revision) -> AbsenceVersion:
        declared = revision.known if revision.stands else revision.declared
        return AbsenceVersion(
            start=self._local(revision.starts or 0),
            end=self._local(revision.ends or 0),
            employee=revision.employee if self._may_name(revision) else None,
            role="reserve" if revision.reserve else "regular",
            run=revision.run,
            declared_at=None if declared == ALWAYS_KNOWN else self._local(declared),
        )

    def _may_name(self, revision: Revision) -> bool:
        return revision.reserve or (self.names_operators and not revision.is_expired)

    def _local(self, seconds: float) -> dt.datetime:
        return dt.datetime.fromtimestamp(seconds, self.division.calendar.zone)

    def _span(self, day: dt.date) -> tuple[float, float]:
        calendar = self.division.calendar
        return calendar.start_of(day).timestamp(), calendar.end_of(day).timestamp()


def _in_order(revisions: Iterable[Revision]) -> list[Revision]:
    return sorted(revisions, key=lambda each: (each.reserve, each.starts, each.ends, key_of(each)))
