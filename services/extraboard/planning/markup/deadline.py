"""The time limit of a solve."""

import math
import time
from copy import copy

_GRACE_SECONDS = 0.75
FOR_A_PLAN = 0.7
"""The share of the grace that may go to finding a sound plan. The rest is for costing and bounding it."""


class OutOfTime(Exception):
    """The time limit has passed, and so has the grace that this work had."""


class Deadline:
    """Searches stop at the limit. A short grace beyond it makes sure of a plan, its cost and a bound."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._started, self._started_cpu, self._seconds = time.monotonic(), time.process_time(), seconds
        self._held_back = 0.0

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def left(self, grace: float = 0) -> float:
        """Seconds, with that share of the grace."""
        # The grace is for a fixed amount of work, so it stretches while the machine is busy with others.
        ours = (time.process_time() - self._started_cpu) / max(self.elapsed(), 1e-9)
        seconds = self._seconds if grace > 0 else self._seconds - self._held_back
        return seconds - self.elapsed() + grace * _GRACE_SECONDS / min(max(ours, 0.1), 1)

    def part(self, share: float) -> "Deadline":
        """For one of several solves. Its searches get that share of the time left, and the rest is grace."""
        part, left = copy(self), self.left()
        part._held_back += (1 - share) * left if 0 < left < math.inf else 0
        return part

    def passed(self, grace: float = 0) -> bool:
        return self._seconds < math.inf and self.left(grace) < 0

    def check(self, grace: float = FOR_A_PLAN) -> None:
        if self.passed(grace):
            raise OutOfTime
