"""The threads of a live process. Each repeats one step, and outlasts its failures."""

import datetime as dt
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from extraboard.runtime import timekeeping
from extraboard.runtime.logs import Trouble

_SECONDS_AFTER_FAILURE = 1
_LONGEST_PAUSE_SECONDS = 10
_IDLE_SHARE = 0.05

Step = Callable[[], object]
"""True when there may be more to do at once."""


def now() -> dt.datetime:
    return timekeeping.now()


@dataclass
class Loop:
    name: str
    step: Step
    pause_seconds: float
    close: Callable[[], None] = lambda: None
    wake: threading.Event = field(default_factory=threading.Event)
    """Ends a pause early."""

    def __post_init__(self) -> None:
        self.trouble = Trouble(f"{self.name} is failing")
        self._has_run = False

    def works(self) -> bool:
        return self._has_run and not self.trouble

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            self.wake.clear()
            more: object = False
            started = time.thread_time()
            with self.trouble:
                more = self.step()
            self._has_run = True
            if self.trouble:
                stop.wait(_SECONDS_AFTER_FAILURE)
            elif not more and not stop.is_set():
                # With many divisions, even finding nothing to do takes a while.
                rest = min((time.thread_time() - started) / _IDLE_SHARE, _LONGEST_PAUSE_SECONDS)
                self.wake.wait(max(self.pause_seconds, rest))
        with self.trouble:
            self.close()


class Loops:
    def __init__(self) -> None:
        self.stop = threading.Event()
        self.threads: dict[str, threading.Thread] = {}
        self.started: list[Loop] = []

    def start(self, loop: Loop) -> None:
        thread = threading.Thread(target=loop.run, args=(self.stop,), name=loop.name, daemon=True)
        thread.start()  # before it is listed, or the liveness probe may take it for dead
        self.threads[loop.name] = thread
        self.started.append(loop)

    def end(self, seconds: float) -> None:
        """A step that takes longer is abandoned, and its transaction with it."""
        self.stop.set()
        deadline = time.monotonic() + seconds
        for loop in self.started:
            loop.wake.set()
        for thread in self.threads.values():
            thread.join(max(0, deadline - time.monotonic()))
