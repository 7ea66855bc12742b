"""Sends a story through services in separate processes, and harms them as it goes."""

import os
import random
import signal
import time
from contextlib import suppress
from functools import partial
from unittest import mock

from extraboard.events.absences import HistoryLoaded
from extraboard.events.triggers import MarkupDue
from extraboard.live.loops import now
from extraboard.runtime.database import reading
from extraboard.runtime.kafka.producing import Producer
from extraboard.runtime.outbox import Message
from extraboard.services.wiring import SERVICES
from tests.faults import published
from tests.faults.forking import Forker
from tests.faults.state import differences, faultless_state, open_hours, state_of
from tests.support.commands import extraboard
from tests.support.outsider import Outsider
from tests.support.processes import Site
from tests.support.traffic import is_at_rest, scalar, unacknowledged

_FAILOVER_SECONDS = 6
_PATIENCE_SECONDS = 600
_SOLVER = "markup-solver"
_BACKUP_AGE = 10
"""In faults."""


class Trial:
    def __init__(self, site, kafka, postgres, events, seed):
        self.site, self.kafka, self.postgres = site, kafka, postgres
        self.unsent, self.rng, self.faults_left = list(events), random.Random(seed), 0
        self.replicas = {name: [node] for name, node in site.start_each(SERVICES).items()}
        self.producer, self.backups, self.handovers = Producer(site.deployment), [], []
        self.faults = {
            **{f"kill {name}": partial(self.kill, name) for name in SERVICES},
            "kill markup-solver in mid-solve": self.kill_in_mid_solve,
            "kill the solver's child in mid-solve": partial(self.kill_in_mid_solve, child=True),
            "restart Kafka": partial(self.restart, kafka),
            "kill a leading broker": self.lose_leader,
            "freeze a leading broker": partial(self.lose_leader, freeze=True),
            "cut every database session": self.cut_sessions,
            "lose the database, and restore": self.restore,
            "restart PostgreSQL": partial(self.restart, postgres),
            "add a replica": self.add_replica,
            "pause a replica past its timeout": self.pause_replica,
        }

    def suffer(self, names, report):
        """In a seeded order, in which those that need a markup to be due come early."""
        order = sorted(names, key=lambda name: self.rng.random() * (0.4 if "mid-solve" in name else 1))
        for number, name in enumerate(order):
            self.faults_left = len(order) - number
            if name.removeprefix("kill ") not in SERVICES:  # kills overlap, which is harder and quicker
                self.recover()
                self.hand_over()
            self.feed()
            time.sleep(self.rng.uniform(0, 0.4))
            if (
                any("restore" in soon for soon in order[number : number + 1 + _BACKUP_AGE])
                and not self.backups
            ):
                self.back_up()
            about = self.faults[name]()
            report(f"{number + 1:3} {name}" + (f" ({about})" if about else ""))
        self.feed(len(self.unsent))
        self.recover()
        self.hand_over()
        self.producer.close()

    def feed(self, count=None):
        """By default half of one fault's share."""
        count = len(self.unsent) // (2 * self.faults_left + 1) if count is None else count
        some, self.unsent = self.unsent[:count], self.unsent[count:]
        self.handovers += [event for event in some if isinstance(event.data, HistoryLoaded)]
        self.producer.send([Message.of(event) for event in some if not isinstance(event.data, HistoryLoaded)])

    def hand_over(self):
        """The clock asks for today's lineup at once. In the story, the amendments came days before that."""
        if self.handovers:
            self.wait_for(lambda: is_at_rest(self.site, SERVICES), 1)
            self.producer.send(list(map(Message.of, self.handovers)))
            self.handovers = []

    def wait_for(self, condition, pause=0.5):
        return self.site.wait_for(condition, _PATIENCE_SECONDS, pause)

    def recover(self):
        nodes = [node for replicas in self.replicas.values() for node in replicas]
        self.wait_for(lambda: all(node.failing() == [] for node in nodes))

    def kill(self, service):
        node = self.rng.choice(self.replicas[service])
        self.wait_for(lambda: node.failing() == [])
        self.feed()
        time.sleep(self.rng.uniform(0, 0.3))
        node.kill()
        node.start()

    def kill_in_mid_solve(self, child=False):
        caught = None
        while not caught:  # a small solve may be over before it is seen
            kinds = [type(event.data) for event in self.unsent]
            self.feed(kinds.index(MarkupDue) + 1)
            self.wait_for(lambda: self._solving() or not unacknowledged(self.site, _SOLVER), 0.05)
            self.wait_for(lambda: self._solving() or not self._jobs(), 0.02)
            caught = self._solving()
        node, solver = caught
        if child:
            os.kill(solver, signal.SIGKILL)
        else:
            node.kill()
            node.start()
        self.recover()

    def restart(self, server):
        server.stop()
        if server is not self.kafka:
            self.feed()
        ingest = self.replicas["absence-ingest"][0]
        self.wait_for(ingest.failing)
        server.start()
        self.recover()

    def lose_leader(self, freeze=False):
        """The services must carry on while it is away."""
        self.kafka.wait_until_in_sync()
        broker = self.kafka.leader(self.site.deployment.topic("absences"), self.rng)
        broker.process.send_signal(signal.SIGSTOP if freeze else signal.SIGKILL)
        self.feed()
        self.wait_for(lambda: not unacknowledged(self.site, "absence-ingest"), 1)
        if freeze:
            broker.process.send_signal(signal.SIGCONT)
        else:
            broker.stop()
            broker.start()

    def cut_sessions(self):
        others = "datname = current_database() AND pid <> pg_backend_pid()"
        scalar(
            self.site.engine, f"SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE {others}"
        )

    def back_up(self):
        self.backups.append(self.site.folder / f"{self.faults_left}.sqlite")
        self._command("backup", self.backups[-1])

    def restore(self):
        nodes = [node for replicas in self.replicas.values() for node in replicas]
        self.feed()
        self.wait_for(lambda: not unacknowledged(self.site, _SOLVER), 1)  # so that it has published something
        for node in nodes:
            node.kill()
        self.site.engine.dispose()
        del self.site.engine
        self.site.settings["database_url"] = self.postgres.new_database()
        said = self._command("restore", self.backups.pop())
        for node in nodes:
            node.start()
        return said

    def _command(self, *arguments):
        with mock.patch.dict(os.environ, self.site.environment):
            done = extraboard(*arguments)
        assert done.code == 0 and "could not" not in done.out, done
        return " ".join(done.out.split())

    def add_replica(self):
        service = self.rng.choice(["absence-ingest", "scenarios", _SOLVER, "evaluator"])
        self._join(service)
        return service

    def pause_replica(self):
        """The other replica must take everything over before this one wakes."""
        service = self.rng.choice(["absence-ingest", "absence-ingest", "evaluator"])
        if len(self.replicas[service]) < 2:
            self._join(service)
        node = self.rng.choice(self.replicas[service])
        self.feed()
        time.sleep(self.rng.uniform(0, 0.3))
        node.pause()
        time.sleep(_FAILOVER_SECONDS + 1)
        self.feed()
        self.wait_for(lambda: not unacknowledged(self.site, service))
        node.resume()
        self.recover()
        return service

    def _join(self, service):
        replicas = self.replicas[service]
        if len(replicas) > 1:
            assert replicas.pop(0).terminate() == 0
        replicas.append(self.site.start(service))
        self.wait_for(lambda: replicas[-1].failing() is not None, 0.05)
        self.feed()
        self.recover()

    def _jobs(self):
        return scalar(self.site.engine, "SELECT count(*) FROM solver_jobs")

    def _solving(self):
        """A replica in the middle of a job, and its child, once that has loaded SCIP."""
        for node in self.replicas[_SOLVER]:
            said = [line["message"] for line in node.lines() if line["message"].startswith("a job")]
            if said[-1:] == ["a job started"]:
                for child in node.children():
                    with suppress(OSError):
                        if "scip" in (child / "maps").read_text():
                            return node, int(child.name)
        return None


def run(folder, kafka, postgres, events, seed, choose, report=print):
    """What is wrong at the end, and the state. `choose` picks from the names of the faults."""
    expected, work = faultless_state(events, folder / "faultless", now())
    settings = {"kafka_partitions": 3, "failover_seconds": _FAILOVER_SECONDS, "grace_seconds": 3600}
    with Forker() as forker, Site.on(folder, kafka, postgres, **settings) as site:
        site.launch = forker.launch
        trial = Trial(site, kafka, postgres, events, seed)
        trial.suffer(choose(list(trial.faults)), report)
        clocks = "SELECT count(*) FROM clock_hands WHERE body NOT LIKE '%closed_through__null%'"
        trial.wait_for(lambda: scalar(site.engine, clocks) == len(expected["clock_hands"]))
        trial.wait_for(lambda: is_at_rest(site, SERVICES), 2)
        found = state_of(site.engine)
        afresh = sum("afresh" in line["message"] for node in site.nodes for line in node.lines())
        report(f"Processes that started afresh because their consumer stalled: {afresh}")
        with Outsider.at(site) as outsider, reading(site.engine) as connection:
            said = [event for topic in published.TOPICS for event in outsider.read_all(topic)]
            wrong = differences(expected, found) + published.contradictions(said, connection)
        if open_hours(site.engine) != work:
            wrong.append("the lineups do not account for the same work as those of a faultless run")
        report(f"{len(work)} days had lineups, and {len(said):,} markups, lineups and scores were published")
        return wrong, found
