"""All the services in one process, with time passed in."""

import datetime as dt
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import sqlalchemy as sa

from extraboard.events.envelope import Data, announce
from extraboard.runtime import outbox
from extraboard.runtime.database import open_folder
from extraboard.runtime.embedded import EmbeddedBus
from extraboard.runtime.migrate import migrate
from extraboard.runtime.runner import Runner
from extraboard.runtime.worker import Worker, in_this_process
from extraboard.services.wiring import SERVICES

_SENDER = "replay"


class Bus(Protocol):
    def drain(self, now: dt.datetime) -> None:
        """Returns when every event in the outbox has been handled."""


@dataclass(frozen=True)
class Simulation:
    engine: sa.Engine
    runners: Mapping[str, Runner]
    bus: Bus
    watch: Callable[[dt.datetime], None] = lambda now: None
    """Called with the time while it settles, before each round of jobs and after the last."""

    def send(self, said: Iterable[Data], now: dt.datetime, *, tick: tuple[str, str] | None = None) -> None:
        """`tick` names a service and a division to tick in the same transaction."""
        with self.engine.begin() as connection:
            outbox.write(connection, _SENDER, (announce(data, _SENDER, now) for data in said))
            if tick:
                runner = self.runners[tick[0]]
                store = runner.store(connection, tick[1], now)
                runner.emit(store, runner.service.tick(store) if runner.service.tick else None)

    def send_anew(self, data: Data, now: dt.datetime) -> None:
        """For what may have been said before, and would then be dropped as a repeat."""
        with self.engine.begin() as connection:
            key = f"{data.key()}/{outbox.end(connection)}"
            outbox.write(connection, _SENDER, [announce(data, _SENDER, now, key)])

    def settle(self, now: dt.datetime) -> None:
        """Runs the services until none has anything left to do."""
        workers = [
            Worker(self.engine, runner, in_this_process, alone=True)
            for runner in self.runners.values()
            if runner.service.jobs
        ]
        while True:
            self.bus.drain(now)
            self.watch(now)
            if not any(worker.work(lambda: now) for worker in workers):  # in the order in which events flow
                return


@contextmanager
def simulation(data_dir: Path | None = None, kafka: str | None = None) -> Iterator[Simulation]:
    """Without a folder nothing is kept, and so the console, which only remembers, is left out."""
    services = [service for name, service in SERVICES.items() if data_dir or name != "console"]
    runners = {service.name: Runner(service) for service in services}
    with ExitStack() as stack:
        folder = data_dir or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="extraboard-")))
        engine = open_folder(folder, durable=False)
        stack.callback(engine.dispose)
        migrate(engine, *services)
        bus: Bus = EmbeddedBus(engine, list(runners.values()))
        if kafka:
            from extraboard.runtime.kafka import throwaway_bus  # embedded never imports Faust

            bus = stack.enter_context(throwaway_bus(engine, list(runners.values()), kafka))
        yield Simulation(engine, runners, bus)
