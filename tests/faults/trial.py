"""Sends a story through services in separate processes, and harms them as it goes."""

import os
import random
import signal
import time
from collections import Counter
from contextlib import suppress
from functools import partial

from extraboard.events.triggers import MarkupDue
from extraboard.live.loops import now
from extraboard.services.wiring import SERVICES
from tests.faults.state import differences, faultless_state, state_of
from tests.support.outsider import Outsider
from tests.support.processes import Site
from tests.support.traffic import is_at_rest, scalar, send, unacknowledged

_FAILOVER_SECONDS = 6
_PATIENCE_SECONDS = 600
_SOLVER = "markup-solver"


class Trial:
    def __init__(self, site, kafka, postgres, events, seed):
        self.site, self.kafka, self.postgres = site, kafka, postgres
        self.unsent, self.rng, self.faults_left = list(events), random.Random(seed), 0
        self.replicas = {name: [node] for name, node in site.start_each(SERVICES).items()}
        self.faults = {
            **{f"kill {name}": partial(self.kill, name) for name in SERVICES},
            "kill markup-solver in mid-solve": self.kill_in_mid_solve,
            "kill the solver's child in mid-solve": partial(self.kill_in_mid_solve, child=True),
            "restart Kafka": partial(self.restart, kafka),
            "restart PostgreSQL": partial(self.restart, postgres),
            "add a replica": self.add_replica,
            "pause a replica past its timeout": self.pause_replica,
        }

    def suffer(self, names, report):
        """In a seeded order, in which those that need a markup to be due come early."""
        order = sorted(names, key=lambda name: self.rng.random() * (0.4 if "mid-solve" in name else 1))
        for number, name in enumerate(order):
            self.faults_left = len(order) - number
            self.feed()
            time.sleep(self.rng.uniform(0, 0.4))
            about = self.faults[name]()
            report(f"{number + 1:3} {name}" + (f" ({about})" if about else ""))
        self.feed(len(self.unsent))

    def feed(self, count=None):
        """By default half of one fault's share."""
        count = len(self.unsent) // (2 * self.faults_left + 1) if count is None else count
        some, self.unsent = self.unsent[:count], self.unsent[count:]
        with Outsider.at(self.site) as outsider:
            send(outsider, some)

    def wait_for(self, condition, pause=0.3):
        return self.site.wait_for(condition, _PATIENCE_SECONDS, pause)

    def recover(self):
        nodes = [node for replicas in self.replicas.values() for node in replicas]
        self.wait_for(lambda: all(node.failing() == [] for node in nodes))

    def kill(self, service):
        node = self.rng.choice(self.replicas[service])
        node.kill()
        node.start()
        self.feed()
        self.recover()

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
    expected = faultless_state(events, folder / "faultless", now())
    settings = {"kafka_partitions": 3, "failover_seconds": _FAILOVER_SECONDS, "grace_seconds": 3600}
    with Site.on(folder, kafka, postgres, **settings) as site:
        trial = Trial(site, kafka, postgres, events, seed)
        trial.suffer(choose(list(trial.faults)), report)
        clocks = "SELECT count(*) FROM clock_hands WHERE body NOT LIKE '%null%'"
        trial.wait_for(lambda: scalar(site.engine, clocks) == len(expected["clock_hands"]))
        trial.wait_for(lambda: is_at_rest(site, SERVICES))
        found = state_of(site.engine)
        afresh = sum("afresh" in line["message"] for node in site.nodes for line in node.lines())
        report(f"Processes that started afresh because their consumer stalled: {afresh}")
        return differences(expected, found) + _published_twice(site, len(found["solver_markups"])), found


def _published_twice(site, count):
    """The topic may repeat an event, but never holds two that differ for one horizon."""
    with Outsider.at(site) as outsider:
        published = outsider.read_all("markups")
    distinct = {str(event): (event["subject"], event["data"]["horizon_start"]) for event in published}
    horizons = Counter(distinct.values())
    faults = [f"{horizon} has {times} markups" for horizon, times in horizons.items() if times > 1]
    return faults + ([] if len(horizons) == count else [f"{len(horizons)} of {count} markups reached Kafka"])
