"""Puts a live process together, and runs it until it is told to stop."""

import logging
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import sqlalchemy as sa
from prometheus_client import Metric

from extraboard.domain.errors import InputError, NoResult
from extraboard.live import metrics, web
from extraboard.live.divisions import Rounds
from extraboard.live.jobs import JobLanes
from extraboard.live.loops import Loop, Loops, now
from extraboard.live.transport import Embedded, Transport
from extraboard.runtime import timekeeping
from extraboard.runtime.database import end_silent_sessions, reading
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.followed import ClockHold
from extraboard.runtime.listening import address_of, listen
from extraboard.runtime.migrate import migrate
from extraboard.runtime.oversight import oversee
from extraboard.runtime.probes import Check, Probes
from extraboard.runtime.pruning import prune
from extraboard.runtime.runner import Runner
from extraboard.runtime.service import Service
from extraboard.runtime.waits import Waits
from extraboard.services import wiring

if TYPE_CHECKING:
    from extraboard.live.following import FollowedFolders

log = logging.getLogger(__name__)
_STOP_SECONDS = 8
_PRUNE_SECONDS = 600
_OVERSIGHT_SECONDS = 5


def chosen(names: Sequence[str], deployment: Deployment) -> list[Service]:
    """All of them when none is named."""
    known = wiring.NAMES
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"{unknown[0]!r} is not a service; choose from {', '.join(known)}")
    return [wiring.deployed(name, deployment) for name in known if name in names or not names]


class Process:
    """Making one checks all its settings, and starts nothing."""

    def __init__(
        self,
        deployment: Deployment,
        services: Sequence[Service],
        folders: Sequence[Path] = (),
        notice: Callable[[], str] = str,
    ) -> None:
        """`notice` gives a line for the top of every page."""
        self._deployment, self._services = deployment, services
        self._names = [service.name for service in services]
        self._relayed = bool(deployment.kafka_brokers)
        self._engine = deployment.open_store(create=True)
        self._folders: FollowedFolders | None = None
        if folders:
            from extraboard.live import following

            self._folders = following.FollowedFolders(self._engine, folders)
        self._runners = [Runner(service) for service in services]
        self._loops, self._probes = Loops(), Probes()
        self._rounds, self._hold = Rounds(self._loops), ClockHold(self._engine)
        self._migrated, self._signalled = threading.Event(), False
        self._refusal: InputError | None = None
        self._transport = self._choose_transport()
        app = web.application(
            self._engine, self._probes, deployment.host, with_console="console" in self._names
        )
        app.state.notice = notice
        listener = listen(deployment.host, deployment.port)
        self._address, self._web = address_of(listener), web.WebServer(app, listener)

    @property
    def engine(self) -> sa.Engine:
        return self._engine

    @property
    def stop(self) -> threading.Event:
        """Set when it is ending."""
        return self._loops.stop

    def run(self, beside: Sequence[Loop] = (), on_open: Callable[[str], None] = lambda address: None) -> bool:
        """Until SIGTERM or Ctrl-C. Returns true sooner when the process has to start afresh.

        `beside` has more loops to run, and `on_open` is given the address once all have started.
        """
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self._on_signal)
        database = Loop("database", self._check_database, 1)
        self._loops.start(database)
        self._watch(database)
        try:
            self._wait(lambda: self._migrated.is_set() or bool(database.trouble), seconds=5)
            self._web.thread.start()
            log.info("running %s at %s", ", ".join(self._names), self._address)
            if self._wait(self._migrated.is_set):
                for loop in (*self._work(), *beside):
                    self._loops.start(loop)
                on_open(self._address)
                self._wait(lambda: bool(self._transport.stall) or not self._web.thread.is_alive())
            if not self._signalled and not self._transport.stall:
                raise NoResult("the web server has stopped; its log says why")
        finally:
            self._loops.end(_STOP_SECONDS)
            self._web.stop()
            self._engine.dispose()
        if self._signalled:
            log.info("stopped")
        else:
            log.warning("starting afresh, because %s", self._transport.stall)
        return not self._signalled

    def _on_signal(self, *_: object) -> None:
        self._signalled = True  # no lock may be taken here

    def _wait(self, condition: Check, seconds: float = math.inf) -> bool:
        deadline = time.monotonic() + seconds
        while not self._signalled and time.monotonic() < deadline:
            if self._refusal:
                raise self._refusal
            if condition():
                return True
            time.sleep(0.1)
        return False

    def _choose_transport(self) -> Transport:
        if not self._relayed:
            return Embedded(self._engine, self._runners)
        from extraboard.live.kafka import Kafka

        return Kafka(self._deployment, self._engine, self._runners, self._loops.stop)

    def _check_database(self) -> None:
        with reading(self._engine) as connection:
            if ended := end_silent_sessions(connection, self._deployment.failover_seconds):
                log.warning("ended %d silent database sessions, to free their locks", ended)
        if not self._migrated.is_set():
            try:
                migrate(self._engine, *self._services)
                with self._engine.begin() as connection:  # before anything asks the time
                    timekeeping.KEEPER.keep(connection)
                self._migrated.set()
            except InputError as error:
                self._refusal = error

    def _work(self) -> Iterator[Loop]:
        engine, deployment = self._engine, self._deployment
        yield from self._transport.loops
        yield Loop("oversight", self._oversee, _OVERSIGHT_SECONDS, close=self._oversee)
        yield Loop(
            "pruning",
            lambda: prune(engine, now().timestamp(), deployment.retention_days, relayed=self._relayed),
            _PRUNE_SECONDS,
        )
        for runner in self._runners:
            yield self._rounds.watches(engine, Waits(runner, deployment.patience))
            if runner.service.name == "clock":
                yield self._rounds.ticks(engine, runner, self._hold_clock)
            elif runner.service.tick:
                yield self._rounds.ticks(engine, runner)
            if jobs := runner.service.jobs:
                seconds = metrics.job_seconds(self._probes.registry, runner.service.name, jobs.metric)
                yield from JobLanes(deployment, engine, runner, self._rounds, seconds).loops()
        if folders := self._folders:
            yield Loop("feeds", lambda: folders.run(self._loops.stop), 1)
            yield Loop("reads", folders.note_reads, 1)

    def _hold_clock(self, division: str) -> bool:
        """Its folder may be followed by this process, or by another."""
        own = self._folders and self._folders.hold_clock(division)
        return self._hold.holds(division, now()) or bool(own)

    def _oversee(self) -> None:
        oversee(self._engine, timekeeping.KEEPER)

    def _watch(self, database: Loop) -> None:
        probes, engine, threads = self._probes, self._engine, self._loops.threads
        probes.alive["threads"] = lambda: all(thread.is_alive() for thread in list(threads.values()))
        probes.ready |= {database.name: database.works, **self._transport.ready}
        if self._relayed and self._names == ["console"]:  # pages come from the store, and events wait in it
            probes.dispensable |= set(self._transport.ready)
        if self._folders:
            probes.ready["feeds"] = self._folders.work
        probes.measure(self._own_metrics)
        probes.measure(lambda: metrics.lag(self._transport.lag()))
        probes.measure(lambda: metrics.queues(engine, self._names, relayed=self._relayed))
        if "absence-ingest" in self._names:
            probes.measure(lambda: metrics.absences(engine))
        if "markup-solver" in self._names:
            probes.measure(lambda: metrics.markups(engine))

    def _own_metrics(self) -> Iterator[Metric]:
        ready = all(check() for check in self._probes.ready.values())
        yield metrics.gauge("ready", "1 when /readyz names nothing as failing.", (), [((), ready)])
        failing = {name for name, _ in list(self._rounds.failing)}
        failing |= {"feeds"} if self._folders and not self._folders.work() else set()
        parts = [((loop.name,), bool(loop.trouble) or loop.name in failing) for loop in self._loops.started]
        yield metrics.gauge("failing", "1 while a part of the process keeps failing.", ("part",), parts)
