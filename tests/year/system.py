"""Every service's real handlers, with topics in memory, so that the seed decides each order and crash."""

from collections import Counter, defaultdict
from contextlib import suppress

import sqlalchemy as sa

from extraboard.events.decoding import decode_any_size
from extraboard.live.waits import waits_in
from extraboard.runtime import outbox, tables
from extraboard.runtime.child import Interrupted
from extraboard.runtime.migrate import migrate
from extraboard.runtime.oversight import oversee
from extraboard.runtime.runner import Received, Runner
from extraboard.runtime.waits import PATIENCE, Waits
from extraboard.runtime.worker import Worker
from extraboard.services.wiring import SERVICES

_CRASHES = 0.25
"""Of the transactions and the solves."""


class System:
    def __init__(self, engine, chance, machine):
        migrate(engine, *SERVICES.values())
        self.engine, self.chance, self.machine = engine, chance, machine
        self.runners = {name: Runner(service) for name, service in SERVICES.items()}
        self.faults = Counter()
        self.topics, self.offsets = defaultdict(list), Counter()
        self.said = {}
        """Each event that was ever relayed, by source and id."""
        self.down, self.lagging = set(), set()
        self.start()

    def start(self):
        self.keeper = self.machine.keeper()
        oversee(self.engine, self.keeper)

    def running(self):
        return [runner for name, runner in self.runners.items() if name not in self.down]

    def accept(self, *events):
        with self.engine.begin() as connection:
            outbox.write(connection, "test", events)

    def run(self):
        """What a process does in a few seconds, until nothing is left."""
        oversee(self.engine, self.keeper)
        if self.chance.random() < 0.7:  # or else the ticks come before what is on its way
            self._settle()
        for runner in self.running():
            if runner.service.tick:
                runner.tick(self.engine, self.keeper.now())
        self._settle()
        for runner in self.running():
            Waits(runner).watch(self.engine, self.keeper.now())
        self._settle()

    def is_waiting(self):
        return bool(waits_in(self.engine, self.machine.true, PATIENCE))

    def _settle(self):
        while self._relay() | self._deliver() or self._work():
            pass

    def _crashes(self, where):
        if crashes := self.chance.random() < _CRASHES:
            self.faults[f"crash {where}"] += 1
        return crashes

    def _relay(self):
        rows, unsent = tables.outbox.c, tables.outbox.c.sent == sa.false()
        with self.engine.begin() as connection:
            query = sa.select(rows.topic, rows.body).where(unsent).order_by(rows.position)
            for topic, body in (found := connection.execute(query).all()):
                event = decode_any_size(body, self.machine.true)
                self.topics[topic].append((type(event.data), Received(f"{topic}/{event.id}", body)))
                self.said.setdefault((event.source, event.id), event)
            if found and not self._crashes("of the relay"):
                connection.execute(tables.outbox.update().where(unsent).values(sent=True))
        return bool(found)

    def _deliver(self):
        """One batch from each topic for each service, in any order."""
        places = [(each.service.name, topic) for each in self.running() for topic in each.service.topics]
        behind = [
            at for at in places if at not in self.lagging and self.offsets[at] < len(self.topics[at[1]])
        ]
        self.chance.shuffle(behind)
        for name, topic in behind:
            runner, first = self.runners[name], self.offsets[name, topic]
            batch = self.topics[topic][first : first + self.chance.choice([2, 20, 200])]
            if records := [record for kind, record in batch if kind in runner.service.handlers]:
                with self.engine.connect() as connection, connection.begin() as transaction:
                    runner.deliver(connection, records, self.keeper.now())
                    if self._crashes("before a commit"):
                        transaction.rollback()
                        continue
                if self._crashes("before an acknowledgement"):
                    continue
            self.offsets[name, topic] += len(batch)
        return bool(behind)

    def _work(self):
        for runner in self.running():
            with suppress(Interrupted):
                worker = Worker(self.engine, runner, self._execute, alone=True)
                if not (runner.service.jobs and worker.work(self.keeper.now)):
                    continue
            return True
        return False

    def _execute(self, task, still_working):
        if self._crashes("in a job"):
            raise Interrupted
        return task.work()
