"""Runs independent pieces of work on all cores."""

import itertools
import multiprocessing
import os
import signal
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextvars import ContextVar, copy_context
from multiprocessing.sharedctypes import Synchronized
from typing import TypeVar

from extraboard.domain.errors import NoResult
from extraboard.runtime.orphans import exit_after_parent

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[float, float], None]
"""Takes how much is done, and how much there is in all."""

_on_step: ContextVar[Callable[[], None]] = ContextVar("on_step", default=lambda: None)


def step_done() -> None:
    """How a piece of work shows progress, in whichever process it runs."""
    _on_step.get()()


def in_parallel(
    work: Callable[[Item], Result],
    tasks: Sequence[Item],
    jobs: int | None = None,
    progress: Progress | None = None,
    steps: int = 1,
) -> list[Result]:
    """`jobs` is the number of processes, by default one a core. The tasks take `steps` steps in all."""

    def report(done: int) -> None:
        if progress:
            progress(done, steps)

    report(0)
    if (jobs := min(jobs or _cores(), len(tasks))) > 1:
        return _in_processes(work, tasks, jobs, report)
    context, counter = copy_context(), itertools.count(1)
    context.run(_on_step.set, lambda: report(next(counter)))
    return [context.run(work, task) for task in tasks]


def _in_processes(
    work: Callable[[Item], Result], tasks: Sequence[Item], jobs: int, report: Callable[[int], None]
) -> list[Result]:
    spawning, others = multiprocessing.get_context("spawn"), set(multiprocessing.active_children())
    counter = spawning.Value("i", 0)
    with ProcessPoolExecutor(jobs, spawning, _start_worker, (counter,)) as pool:
        try:
            futures = [pool.submit(work, task) for task in tasks]
            while not all(future.done() for future in futures):
                for future in wait(futures, 0.5, FIRST_EXCEPTION).done:
                    future.result()
                report(counter.get_obj().value)
            return [future.result() for future in futures]
        except BrokenProcessPool:
            raise NoResult("a worker process died, perhaps for lack of memory; try --jobs 1") from None
        except BaseException:
            # The pool would first finish all that is queued.
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def _start_worker(counter: "Synchronized[int]") -> None:
    def count() -> None:
        with counter.get_lock():
            counter.value += 1

    _on_step.set(count)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
    exit_after_parent()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
