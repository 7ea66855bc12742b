"""Stored jobs: work that a handler puts off, because it takes long or has to wait its turn."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Self, TypeVar

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.events.envelope import Data
from extraboard.runtime.service import Lack, Outgoing, Store
from extraboard.runtime.shelf import Shelf

ATTEMPTS = 3
_LAST = "~~"


class Job(Record):
    """A service's jobs add to this what they are about."""

    key: str = ""
    """Its place in the division's queue."""
    failures: int = 0
    """Of its work so far. The last attempt may want to fall back on something simpler."""
    lack: Lack | None = None
    """While it waits."""

    @property
    def rank(self) -> str:
        return self.key.rpartition("/")[0].removeprefix(_LAST)

    @property
    def number(self) -> int:
        return int(self.key.rpartition("/")[2])

    @property
    def title(self) -> str:
        return "a job"

    def making_do(self) -> Self | None:
        """The job without what it has waited for in vain, if it can go on so."""
        return None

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

    def defer(self, store: Store, job: J) -> None:
        """Lets the others go first."""
        if not job.key.startswith(_LAST):
            self.remove(store, job)
            self.update(store, job, key=_LAST + job.key)

    def note_lack(self, store: Store, job: J, lack: Lack | None) -> None:
        """A wait for the same thing goes on."""
        if (job.lack and job.lack.what) != (lack and lack.what):
            lack = lack and lack.model_copy(update={"since": store.now})
            self.update(store, self._shelf.get(store, job.key) or job, lack=lack)

    def all(self, store: Store) -> list[J]:
        return self._shelf.all(store)

    def remove(self, store: Store, job: J) -> None:
        self._shelf.remove(store, job.key)

    def first(self, store: Store) -> J | None:
        keys = self._shelf.keys(store)
        return self._shelf.get(store, keys[0]) if keys else None

    def in_turn(self, store: Store) -> Iterator[J]:
        """The first, and if that has been deferred, the others that have."""
        keys = self._shelf.keys(store)
        for key in keys if keys and keys[0].startswith(_LAST) else keys[:1]:
            if job := self._shelf.get(store, key):
                yield job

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
    """The job lacks something. Its step is soon taken again; `runtime/waits.py` sees that the wait ends."""

    asking: Sequence[Data] = ()
    """Events to send meanwhile. Note on the job that they went, so as to ask only once."""
    lack: Lack = field(default_factory=lambda: Lack(what="an event from another topic", ends="by itself"))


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
    abandon: Callable[[Store, J, str], Outgoing] = lambda store, job, reason: None
    """Tells of a job that is dropped: it waited in vain, was discarded, or its step keeps failing."""
