"""The time of the live system. It never runs back, and follows no jump that a person has not accepted.

A running process tells a jump from the time that has elapsed, and goes on by that. One that starts behind
the last time on record cannot know which is right, so its time stands still.
"""

import datetime as dt
import threading
import time
import uuid
from collections.abc import Callable
from functools import partial

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.runtime.database import lock
from extraboard.runtime.service import Store
from extraboard.runtime.shelf import Shelf
from extraboard.runtime.tables import TABLES

TOLERANCE = dt.timedelta(minutes=15)
_MOMENT = dt.timedelta(microseconds=1)
_FORGOTTEN_AFTER = dt.timedelta(minutes=2)


class Jump(Record):
    by: dt.timedelta
    """How far the machine's clock is ahead of the system's time."""
    stands_still: bool
    seen_by: str
    seen_at: dt.datetime


class KeptTime(Record):
    reached: dt.datetime
    jump: Jump | None = None
    accepted: int = 0
    """How often a person has accepted the machine's time."""

    def without_jump(self, machine: dt.datetime) -> dt.datetime:
        """For a command, or a process that starts again, under a clock whose jump is being held."""
        jump = self.jump
        if jump and not jump.stands_still and abs(machine - jump.by - self.reached) < TOLERANCE:
            return machine - jump.by
        return machine


_KEPT = Shelf(TABLES, "runtime_time", KeptTime)


def machine_time() -> dt.datetime:
    return dt.datetime.now(dt.UTC)


def _elapsed() -> Callable[[], float]:
    """One that counts the time for which the machine was asleep."""
    source = getattr(time, "CLOCK_BOOTTIME", getattr(time, "CLOCK_MONOTONIC", None))
    return time.monotonic if source is None else partial(time.clock_gettime, source)


def kept_time(connection: sa.Connection) -> KeptTime | None:
    return _KEPT.get(Store(connection, "", machine_time()))


def _keep(connection: sa.Connection, kept: KeptTime) -> None:
    _KEPT.put(Store(connection, "", kept.reached), kept)


def for_a_command(connection: sa.Connection, machine: dt.datetime) -> dt.datetime:
    """Later than all that the system has done, so that a later edit wins whatever the machine says."""
    lock(connection, "time")
    if (kept := kept_time(connection)) is None:
        return machine
    now = max(kept.without_jump(machine), kept.reached + _MOMENT)
    if now - kept.reached < TOLERANCE:  # or one command on a wrong machine would stop the time for all
        _keep(connection, kept.model_copy(update={"reached": now}))
    return now


def accept(connection: sa.Connection, machine: dt.datetime) -> KeptTime:
    lock(connection, "time")
    before = kept_time(connection) or KeptTime(reached=machine)
    _keep(connection, kept := KeptTime(reached=machine, accepted=before.accepted + 1))
    return kept


class Timekeeper:
    """Of one process. Until it has been to the store, it gives the machine's time."""

    def __init__(
        self, machine: Callable[[], dt.datetime] = machine_time, elapsed: Callable[[], float] | None = None
    ) -> None:
        self._machine, self._elapsed = machine, elapsed or _elapsed()
        self._name, self._lock = uuid.uuid4().hex, threading.Lock()
        self._accepted: int | None = None
        self._last = self._trusted = machine()
        self._trusted_at = self._elapsed()
        self._stands_still = False

    def now(self) -> dt.datetime:
        with self._lock:
            machine, elapsed = self._machine(), self._elapsed()
            if self._accepted is None:
                return machine
            steady = self._trusted + dt.timedelta(seconds=elapsed - self._trusted_at)
            if self._stands_still or abs(machine - steady) <= TOLERANCE:
                self._trusted, self._trusted_at, steady = machine, elapsed, machine
                self._stands_still &= machine < self._last
            self._last = max(steady, self._last + _MOMENT)
            return self._last

    def keep(self, connection: sa.Connection) -> KeptTime:
        """Every few seconds: puts the time and any jump on record, and follows what a person has accepted."""
        lock(connection, "time")
        kept = kept_time(connection) or KeptTime(reached=self._machine())
        if kept.accepted != self._accepted:
            with self._lock:
                machine, self._trusted_at = self._machine(), self._elapsed()
                self._accepted, self._trusted = kept.accepted, kept.without_jump(machine)
                self._last, self._stands_still = kept.reached, self._trusted == machine < kept.reached
        with self._lock:
            if self._stands_still:  # commands have gone on from the time on record
                self._last = max(self._last, kept.reached)
        now, jump = self.now(), kept.jump
        now = max(now, kept.reached)  # a process on another machine may have started under a later clock
        if abs(by := self._machine() - now) > TOLERANCE:
            jump = Jump(by=by, stands_still=self._stands_still, seen_by=self._name, seen_at=now)
        elif jump and (jump.seen_by == self._name or now - jump.seen_at > _FORGOTTEN_AFTER):
            jump = None
        _keep(connection, kept := KeptTime(reached=now, jump=jump, accepted=kept.accepted))
        return kept


KEEPER = Timekeeper()
now = KEEPER.now
