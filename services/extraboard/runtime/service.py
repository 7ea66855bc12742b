"""What a service is: handlers that take an event and the service's own store, and give events."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import sqlalchemy as sa

from extraboard.domain.calendar import DAY
from extraboard.domain.record import Record
from extraboard.events.envelope import Data, Event

if TYPE_CHECKING:
    from extraboard.runtime.jobs import Jobs


@dataclass(frozen=True)
class Store:
    """One division's share of a service's tables, inside a transaction that holds its lock."""

    connection: sa.Connection
    division: str
    now: dt.datetime


class Lack(Record):
    """What an event or a job waits for."""

    what: str
    """It follows the words "waits for"."""
    ends: Literal["soon", "by a person", "by itself"] = "soon"
    """What was sent before comes soon or never. Only a wait that has an end of its own gets no deadline."""
    without: str | None = None
    """The event's field that names it, if the event can do without."""
    since: dt.datetime | None = None


NO_SETTINGS = Lack(what="the division's settings: import its folder", ends="by a person")


class Concern(NamedTuple):
    """A reason for an alert, which stays open while a concern with that key does."""

    kind: str
    key: str
    message: str
    severity: Literal["warning", "critical"] = "warning"


class Reopening(Record):
    """Where a division really stands, after a clock that was ahead has closed days."""

    time: dt.datetime
    today: dt.date
    next_lineup: dt.date
    """The first day whose lineup is not yet due."""

    @property
    def closed_through(self) -> dt.date:
        """Yesterday is closed again at once, which renews the forecast."""
        return self.today - 2 * DAY


class NotYet(Exception):
    """The handler lacks something from another topic.

    The event is parked, with the division's later events of its topic behind it, and tried again after each
    event that the service handles for the division. `runtime/waits.py` sees that the wait ends.
    """

    def __init__(self, lack: Lack = NO_SETTINGS) -> None:
        self.lack = lack


Outgoing = Iterable[Data] | None
Handler = Callable[[Store, Event[Any]], Outgoing]


@dataclass(frozen=True)
class InBulk:
    """A handler that takes consecutive events together. Its state must not depend on how they are grouped."""

    handle: Callable[[Store, Sequence[Event[Any]]], Outgoing]


@dataclass(frozen=True)
class Service:
    name: str
    tables: sa.MetaData
    migrations: Path
    handlers: Mapping[type[Data], Handler | InBulk]
    tick: Callable[[Store], Outgoing] | None = None
    """Called for each division every few seconds."""
    needs_tick: Callable[[sa.Connection], list[str]] | None = None
    """The divisions that it has work for, where one query can tell."""
    jobs: "Jobs[Any] | None" = None
    concerns: Callable[[Store], Iterable[Concern]] | None = None
    reopen: Callable[[Store, Reopening], Outgoing] | None = None
    """Takes back what it holds of a future that has not come."""

    @property
    def topics(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(kind.topic for kind in self.handlers))
