"""The shifts of a rehearsal, by day and reserve, and where work could go in them."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from extraboard.planning.forecast.history import Floats
from extraboard.planning.lineup.contract import Contract
from extraboard.planning.rehearsal.days import FAR, Minutes, Places

_MOST_PARTS = 8


@dataclass
class Staffing:
    report: Minutes
    """FAR where there is nobody."""
    release: Minutes
    work: Minutes
    room: Minutes
    """The work that the day and the week still allow."""
    parts: Minutes
    """How many each has."""
    starts: Minutes
    """By part, and then by day and reserve, as are `ends` and `runs`."""
    ends: Minutes
    runs: Minutes

    @classmethod
    def reporting(cls, report: Minutes, week: Minutes, contract: Contract) -> Self:
        none = np.full((_MOST_PARTS, *report.shape), -FAR, dtype=np.int16)
        room = np.minimum(week, contract.max_work)
        work = np.zeros_like(report)
        return cls(
            report, report + contract.guarantee, work, room, work.copy(), none, none.copy(), none.copy()
        )

    def on(self, days: Places) -> Self:
        """A copy."""
        return replace(self, **{f.name: getattr(self, f.name).take(days, axis=-2) for f in fields(self)})

    def give(self, days: Places, places: Places, start: Minutes, end: Minutes, run: Minutes) -> None:
        at = days, places
        part = self.parts[at], days, places
        self.starts[part], self.ends[part], self.runs[part] = start, end, run
        self.parts[at] += 1
        self.work[at] += end - start
        self.room[at] = np.where(part[0] < _MOST_PARTS - 1, self.room[at] - (end - start), 0)
        self.release[at] = np.maximum(self.release[at], end)

    def free_for(
        self, start: Minutes, end: Minutes, run: Minutes | int, contract: Contract
    ) -> tuple[Minutes, Minutes]:
        """Each shift's longest free stretch within its day's gap, or nearly. It may be of no length."""
        since, until = np.maximum(self.report, start), np.minimum(self.report + contract.max_span, end)
        for part in range(self.parts.max(initial=0)):
            transfer = (self.runs[part] != run) * np.int16(contract.transfer)
            leaves, back = self.starts[part] - transfer, self.ends[part] + transfer
            before, after = leaves - since, until - back
            keeps_start = before >= after
            until = until - keeps_start * np.maximum(until - leaves, 0)
            since = since + ~keeps_start * np.maximum(back - since, 0)
        return since, until

    def premium(self, contract: Contract, more: Minutes | int = 0, until: Minutes | int = 0) -> Floats:
        """As `Contract.premium`, with so much more work that ends then."""
        paid = np.maximum(self.work + more, contract.guarantee)
        pause = np.maximum(np.maximum(self.release, until) - self.report - paid, 0)
        prices = np.array([contract.overtime_price, contract.pause_price], np.float32)
        return np.asarray((paid - contract.guarantee) * prices[0] + pause * prices[1])
