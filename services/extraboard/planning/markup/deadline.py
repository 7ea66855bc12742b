"""The time limit of a solve."""

import math
import time

_GRACE_SECONDS = 0.8


class OutOfTime(Exception):
    """The time limit and its grace have both passed."""


class Deadline:
    """Searches stop at the limit. Costing their plan and bounding it may take a short grace beyond."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._started, self._started_cpu, self._seconds = time.monotonic(), time.process_time(), seconds

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def left(self) -> float:
        return self._seconds - self.elapsed()

    def left_with_grace(self) -> float:
        # The grace is for a fixed amount of work, so it stretches while the machine is busy with others.
        share = (time.process_time() - self._started_cpu) / max(self.elapsed(), 1e-9)
        return self.left() + _GRACE_SECONDS / min(max(share, 0.1), 1)

    def passed(self) -> bool:
        return self.left() < 0

    def check(self) -> None:
        if self.passed() and self.left_with_grace() < 0:
            raise OutOfTime
