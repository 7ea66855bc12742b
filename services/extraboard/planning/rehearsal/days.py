"""The days of a rehearsal, a row each. Times are minutes from the start of the operating day."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.runs import OpenRun

Minutes = NDArray[np.int16]
Places = NDArray[np.intp]
Flags = NDArray[np.bool_]

FAR = 8000
"""Later than any day lasts. Sums of a few such times still fit in 16 bits, which keeps the arrays quick."""
_MOST_PIECES = 6


class Runs(NamedTuple):
    """Any shape of runs, with their pieces in order on one more axis. Empty pieces fill it up."""

    declared: Minutes
    starts: Minutes
    ends: Minutes

    @classmethod
    def of(cls, runs: Sequence[OpenRun]) -> Self:
        """A list. After the last comes an empty run, so that the place -1 picks nothing."""
        spans = [_joined(run[1:]) for run in runs]
        times = np.zeros((len(runs) + 1, max(map(len, spans), default=2)))
        for row, own in zip(times, spans, strict=False):
            row[: len(own)] = own
        declared = np.clip([*(run[0] for run in runs), 0], -FAR, FAR).astype(np.int16)
        minutes = times.clip(0, FAR // 2).astype(np.int16)
        return cls(declared, minutes[:, ::2], minutes[:, 1::2])

    def pick(self, places: Places | tuple[Places, Places]) -> "Runs":
        return Runs(*(each[places] for each in self))

    @property
    def work(self) -> Minutes:
        return np.asarray((self.ends - self.starts).sum(axis=-1, dtype=np.int16))

    @property
    def first(self) -> Minutes:
        return self.starts[..., 0]

    @property
    def last(self) -> Minutes:
        return np.asarray(self.ends.max(axis=-1))


class MadeUpDays(NamedTuple):
    runs: Runs
    """By day and run."""
    present: Places
    """The reserves who come to work."""
    sick_calls: Minutes
    """By day and call: when each of those who are posted as well reports absent. FAR fills it up."""
    service: Places
    """Which of the rehearsal's timetables runs."""

    @property
    def posted(self) -> Places:
        return np.asarray(self.present + (self.sick_calls < FAR).sum(axis=1))


def _joined(times: Sequence[int]) -> list[int]:
    """A run of very many pieces loses its shortest breaks, and keeps its length."""
    joined = list(times)
    while len(joined) > 2 * _MOST_PIECES:
        at = min(range(1, len(joined) - 1, 2), key=lambda at: joined[at + 1] - joined[at])
        joined[at : at + 3] = [joined[at] + joined[at + 2] - joined[at + 1]]
    return joined
