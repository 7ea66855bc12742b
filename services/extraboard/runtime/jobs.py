"""Stored jobs: work that a handler puts off, because it takes long or has to wait its turn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.events.envelope import Data
from extraboard.runtime.service import Outgoing, Store
from extraboard.runtime.shelf import Shelf

ATTEMPTS = 3


class Job(Record):
    """A service's jobs add to this what they are about."""

    key: str = ""
    """Its place in the division's queue."""
    failures: int = 0
    """Of its work so far. The last attempt may want to fall back on something simpler."""

    @property
    def last_attempt(self) -> bool:
        return self.failures >= ATTEMPTS - 1


J = TypeVar("J", bound=Job)
R = TypeVar("R")


class JobQueue(Generic[J]):
    """A shelf of a service's jobs. The worker removes each in the transaction that records its result."""

    def __init__(self, tables: sa.MetaData, name: str, model: type[J]) -> None:
        self._shelf = Shelf(tables, name, model)

    def add(self, store: Store, job: J, rank: str = "") -> None:
        """A division's jobs are done one at a time: by rank, such as a date, and then as they came."""
        last = max((int(key.rpartition("/")[2]) for key in self._shelf.keys(store)), default=0)
        self.update(store, job, key=f"{rank}/{last + 1:010}")

    def update(self, store: Store, job: J, **changes: object) -> None:
        job = job.model_copy(update=changes)
        self._shelf.put(store, job, job.key)

    def remove(self, store: Store, job: J) -> None:
        self._shelf.remove(store, job.key)

    def first(self, store: Store) -> J | None:
        keys = self._shelf.keys(store)
        return self._shelf.get(store, keys[0]) if keys else None

    def note_failure(self, store: Store, job: J) -> None:
        """On the job as it is stored, since its step may have updated it."""
        self.update(store, self._shelf.get(store, job.key) or job, failures=job.failures + 1)

    def count(self, store: Store) -> int:
        return len(self._shelf.keys(store))

    def divisions(self, connection: sa.Connection) -> list[str]:
        return self._shelf.divisions(connection)


@dataclass(frozen=True)
class Task(Generic[R]):
    """Long work, done outside any transaction. After a crash or a failure the job's step is taken afresh."""

    work: Callable[[], R]
    """Live, it and its result are pickled, to run in a child process."""
    deadline_seconds: float
    finish: Callable[[Store, R], Outgoing]
    give_up: Callable[[Store, str], Outgoing]
    """Gets the reason, in place of `finish`, when the last attempt has failed."""


@dataclass(frozen=True)
class Wait:
    """The job lacks something. It stays first in its division's queue, and its step is soon taken again."""

    asking: Sequence[Data] = ()
    """Events to send meanwhile. Note on the job that they went, so as to ask only once."""


JobStep = Task[Any] | Wait | Outgoing
"""Plain events, or None, mean that the job is done."""


@dataclass(frozen=True)
class Jobs(Generic[J]):
    queue: JobQueue[J]
    step: Callable[[Store, J], JobStep]
    """Says what a division's first job needs next."""
    idle_seconds: float = 30
    """How long a child process stays for another task, which saves starting one."""
    metric: str | None = None
    """The histogram of the time that tasks take; by default it is named after the service."""
