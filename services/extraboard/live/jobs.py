"""Works a service's stored jobs in a few lanes, so that one division's slow job holds up no other's."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import sqlalchemy as sa
from prometheus_client import Histogram

from extraboard.live.divisions import Rounds
from extraboard.live.loops import Loop, now
from extraboard.runtime.child import ChildProcess, Interrupted
from extraboard.runtime.cores import usable_cores
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.jobs import Task
from extraboard.runtime.runner import Runner
from extraboard.runtime.worker import Worker

_POLL_SECONDS = 0.25
_SLOW_SECONDS = 2
"""About what it takes to start another child."""
_BACKLOG = 3
"""Divisions waiting for each lane at work, which make that worth while."""


class JobLanes:
    """Each lane is a thread with its own child.

    It takes work while all before it are on slow jobs, or while it has a core and many divisions wait.
    """

    def __init__(
        self, deployment: Deployment, engine: sa.Engine, runner: Runner, rounds: Rounds, seconds: Histogram
    ) -> None:
        self._deployment, self._engine, self._runner = deployment, engine, runner
        self._rounds, self._seconds = rounds, seconds
        self._name = f"{runner.service.name} jobs"
        self._lock, self._cores = threading.Lock(), usable_cores()
        self._in_hand: dict[int, tuple[str, float]] = {}
        """By lane, its division and since when."""

    def loops(self) -> Iterator[Loop]:
        return map(self._loop, range(self._deployment.job_processes))

    def _loop(self, lane: int) -> Loop:
        child = ChildProcess(self._rounds.stop)

        def execute(task: Task[Any], still_working: Callable[[], None]) -> Any:
            with self._seconds.time():
                return child.run(task.work, task.deadline_seconds, still_working)

        worker = Worker(self._engine, self._runner, execute, lease_seconds=self._deployment.failover_seconds)

        def step(division: str) -> bool:
            if self._take(lane, division):
                try:
                    with suppress(Interrupted):
                        return worker.step(division, now)
                finally:
                    with self._lock:
                        del self._in_hand[lane]
            return False

        def work() -> bool:
            child.close_if_idle(worker.jobs.idle_seconds if lane == 0 else min(worker.jobs.idle_seconds, 30))
            return self._is_needed(lane, worker) and self._rounds.each(self._name, worker.waiting(), step)

        def close() -> None:
            child.close()
            worker.resign()

        return Loop(f"{self._name} {lane + 1}" if lane else self._name, work, _POLL_SECONDS, close)

    def _is_needed(self, lane: int, worker: Worker) -> bool:
        with self._lock:
            long_ago = time.monotonic() - _SLOW_SECONDS
            slow = {other for other, (_, since) in self._in_hand.items() if since < long_ago}
            could_help = bool(self._in_hand) and lane < self._cores
        return slow.issuperset(range(lane)) or (could_help and len(worker.waiting()) > _BACKLOG * lane)

    def _take(self, lane: int, division: str) -> bool:
        """The lease alone would not do: it lapses in an outage, and two lanes would then do one job."""
        with self._lock:
            if any(division == taken for taken, _ in self._in_hand.values()):
                return False
            self._in_hand[lane] = (division, time.monotonic())
            return True
