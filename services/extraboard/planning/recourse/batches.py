"""Solves many scenarios in batches, two at a time. numpy lets the other thread run while it works."""

import math
import multiprocessing
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from extraboard.planning.recourse.simplex import Ints

T = TypeVar("T")

_LARGEST = 2048
"""Scenarios held in memory at once."""
_WORTH_A_THREAD = 400
_THREADS = 2
"""More would only queue for the interpreter."""


def in_batches(solve: Callable[[Ints], T], rows: Ints) -> list[T]:
    """The results of stretches of `rows`, in order."""
    # A process that was started for a job has others like it on the other cores.
    threads = 1 if multiprocessing.parent_process() or len(rows) < 2 * _WORTH_A_THREAD else _THREADS
    batches = np.array_split(rows, threads * max(math.ceil(len(rows) / _LARGEST), 1))
    if threads == 1:
        return list(map(solve, batches))
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(solve, batches))
