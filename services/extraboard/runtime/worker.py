"""Carries out a service's stored jobs, one division's at a time and in its order."""

import datetime as dt
import logging
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Protocol

import sqlalchemy as sa

from extraboard.runtime.child import Interrupted, TaskFailed
from extraboard.runtime.database import OUTAGES, reading, upsert
from extraboard.runtime.jobs import ATTEMPTS, Job, Jobs, Task, Wait
from extraboard.runtime.logs import explain
from extraboard.runtime.runner import Runner
from extraboard.runtime.service import Outgoing, Store
from extraboard.runtime.tables import leases

log = logging.getLogger(__name__)


class Executor(Protocol):
    def __call__(self, task: Task[Any], still_working: Callable[[], None]) -> Any:
        """The task's result, or TaskFailed. Calls `still_working` at least once a second."""


def in_this_process(task: Task[Any], still_working: Callable[[], None]) -> Any:
    """For a replay, where nothing else has to go on meanwhile and a failure should be seen."""
    return task.work()


@dataclass(frozen=True)
class Worker:
    engine: sa.Engine
    runner: Runner
    execute: Executor
    alone: bool = False
    """No other worker uses this store, so any lease is a dead one's."""
    lease_seconds: float = 20
    holder: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def jobs(self) -> Jobs[Any]:
        assert self.runner.service.jobs is not None
        return self.runner.service.jobs

    def work(self, now: Callable[[], dt.datetime]) -> bool:
        """One step for each division that has a job ready. Says whether there was any."""
        return sum(self.step(division, now) for division in self.waiting()) > 0

    def waiting(self) -> list[str]:
        with reading(self.engine) as connection:
            return self.jobs.queue.divisions(connection)

    def step(self, division: str, now: Callable[[], dt.datetime]) -> bool:
        in_hand: list[Job] = []
        try:
            return self._step(division, now, in_hand)
        except (*OUTAGES, Interrupted):
            raise
        except Exception as error:
            if in_hand:
                self._note_fault(division, in_hand[-1], explain(error), now())
            raise

    def _note_fault(self, division: str, job: Job, reason: str, now: dt.datetime) -> None:
        """A job whose own code keeps failing must not stay ahead of the others for good."""
        with self.engine.begin() as connection:
            store = self.runner.store(connection, division, now)
            if all(each.key != job.key for each in self.jobs.queue.all(store)):
                return
            if job.last_attempt:
                self._end(store, job, self.jobs.abandon(store, job, f"it failed {ATTEMPTS} times: {reason}"))
            else:
                self.jobs.queue.note_failure(store, job)

    def _step(self, division: str, now: Callable[[], dt.datetime], in_hand: list[Job]) -> bool:
        with self.engine.begin() as connection:
            store = self.runner.store(connection, division, now())
            if not self.alone and self._held_by(store, unexpired=True) not in (None, self.holder):
                return False
            asked = False
            for job in self.jobs.queue.in_turn(store):
                in_hand.append(job)
                if not isinstance(step := self.jobs.step(store, job), Wait):
                    break
                self.jobs.queue.note_lack(store, job, step.lack)
                self.runner.emit(store, step.asking)
                asked |= bool(step.asking)
            else:
                return asked
            if not isinstance(step, Task):
                self._end(store, job, step)
                return True
            self.jobs.queue.note_lack(store, job, None)
            lease = {"service": self.runner.service.name, "division": division, "holder": self.holder}
            upsert(connection, leases, [lease | {"expires_at": time.time() + self.lease_seconds}])

        about = {"service": self.runner.service.name, "division": division}
        log.info("a job started", extra=about)
        result, failure, started = None, None, time.monotonic()
        try:
            result = self.execute(step, self._renewer(division))
            log.info("a job ended", extra=about | {"seconds": round(time.monotonic() - started, 3)})
        except TaskFailed as error:
            log.error("a job failed: %s", error, extra=about)
            failure = str(error)

        with self.engine.begin() as connection:
            store = self.runner.store(connection, division, now())
            if self._held_by(store) == self.holder:  # else we were paused, and another took over
                if failure is None:
                    self._end(store, job, step.finish(store, result))
                elif job.last_attempt:
                    self._end(store, job, step.give_up(store, failure))
                else:
                    self.jobs.queue.note_failure(store, job)
                connection.execute(leases.delete().where(self._lease(division)))
        return True

    def resign(self) -> None:
        """Lets another worker take over at once."""
        with self.engine.begin() as connection:
            connection.execute(leases.delete().where(leases.c.holder == self.holder))

    def _end(self, store: Store, job: Job, outgoing: Outgoing) -> None:
        self.runner.emit(store, outgoing)
        self.jobs.queue.remove(store, job)

    def _held_by(self, store: Store, *, unexpired: bool = False) -> str | None:
        query = sa.select(leases.c.holder).where(self._lease(store.division))
        if unexpired:
            query = query.where(leases.c.expires_at > time.time())
        holder: str | None = store.connection.scalar(query)
        return holder

    def _renewer(self, division: str) -> Callable[[], None]:
        mine = leases.update().where(self._lease(division), leases.c.holder == self.holder)
        renewed = time.monotonic()

        def renew() -> None:
            nonlocal renewed
            if time.monotonic() - renewed > self.lease_seconds / 4:
                renewed = time.monotonic()
                with suppress(*OUTAGES), self.engine.begin() as connection:  # an outage stops no work
                    connection.execute(mine.values(expires_at=time.time() + self.lease_seconds))

        return renew

    def _lease(self, division: str) -> sa.ColumnElement[bool]:
        return (leases.c.service == self.runner.service.name) & (leases.c.division == division)
