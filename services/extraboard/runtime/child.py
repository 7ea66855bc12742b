"""Does long work in a child process, because SCIP holds the GIL and cannot be interrupted."""

import multiprocessing
import signal
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar, cast

from extraboard.domain.errors import InputError, NoResult
from extraboard.runtime.logs import explain
from extraboard.runtime.orphans import die_with_parent, exit_after_parent

_ATTEMPTS = 3

R = TypeVar("R")


class TaskFailed(Exception):
    """The work raised, crashed its process or passed its deadline. An error meant for users is its cause."""


class DeadlinePassed(TaskFailed):
    pass


class Interrupted(Exception):
    """The process is stopping. The job stays stored, for the next worker."""


class ChildProcess:
    """For one thread. Its child stays for the next work, which saves loading the solver again."""

    def __init__(self, stop: threading.Event) -> None:
        self._stop = stop
        self._child: tuple[BaseProcess, Connection] | None = None
        self._last_used = 0.0

    def run(
        self, work: Callable[[], R], deadline_seconds: float, still_working: Callable[[], None] = lambda: None
    ) -> R:
        for _ in range(_ATTEMPTS):  # a child that was killed says nothing about its task
            try:
                succeeded, outcome = self._attempt(work, deadline_seconds, still_working)
            except (EOFError, ConnectionError):
                self.close()
                continue
            except BaseException:
                self.close()
                raise
            self._last_used = time.monotonic()
            if not succeeded:
                reason, cause = outcome
                raise TaskFailed(reason) from cause
            return cast(R, outcome)
        raise TaskFailed(f"its process died {_ATTEMPTS} times; it may need more memory")

    def close_if_idle(self, seconds: float) -> None:
        if time.monotonic() - self._last_used > seconds:
            self.close()

    def close(self) -> None:
        if self._child:
            (process, pipe), self._child = self._child, None
            process.kill()
            process.join()
            pipe.close()

    def _attempt(
        self, work: Callable[[], object], seconds: float, still_working: Callable[[], None]
    ) -> tuple[bool, Any]:
        deadline = time.monotonic() + seconds
        self._child = self._child or _start()
        _, pipe = self._child
        pipe.send(work)
        while True:
            answered = pipe.poll(0.5)
            if self._stop.is_set():  # even with an answer, which Ctrl-C may have cut short
                raise Interrupted
            if answered:
                succeeded, outcome = pipe.recv()
                return succeeded, outcome
            if time.monotonic() > deadline:
                raise DeadlinePassed(f"it passed its deadline of {seconds:g} s")
            still_working()


def _start() -> tuple[BaseProcess, Connection]:
    context = multiprocessing.get_context("spawn")  # a fork would copy other threads' locks
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), name="extraboard-job")
    process.start()
    theirs.close()
    return process, ours


def _serve(pipe: Connection) -> None:
    die_with_parent()
    exit_after_parent()
    for number in (signal.SIGINT, signal.SIGTERM):  # they reach the whole group, and the parent decides
        signal.signal(number, signal.SIG_IGN)
    while True:
        try:
            pipe.send((True, pipe.recv()()))
        except Exception as error:
            if not _parent().is_alive():
                return
            for_users = (kind(str(error)) for kind in (InputError, NoResult) if isinstance(error, kind))
            pipe.send((False, (explain(error), next(for_users, None))))


def _parent() -> BaseProcess:
    parent = multiprocessing.parent_process()
    assert parent is not None
    return parent
