"""What a service is: handlers that take an event and the service's own store, and give events."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from extraboard.events.envelope import Data, Event

if TYPE_CHECKING:
    from extraboard.runtime.jobs import Jobs


@dataclass(frozen=True)
class Store:
    """One division's share of a service's tables, inside a transaction that holds its lock."""

    connection: sa.Connection
    division: str
    now: dt.datetime


class NotYet(Exception):
    """The handler lacks something from another topic.

    The event is parked, with the division's later events of its topic behind it, and tried again after each
    event that the service handles for the division.
    """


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
    jobs: "Jobs[Any] | None" = None

    @property
    def topics(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(kind.topic for kind in self.handlers))
