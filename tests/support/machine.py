"""A machine whose clock can be wrong."""

import datetime as dt
from dataclasses import dataclass

from extraboard.runtime.timekeeping import Timekeeper


@dataclass
class Machine:
    true: dt.datetime
    error: dt.timedelta = dt.timedelta()

    def clock(self):
        return self.true + self.error

    def keeper(self):
        """Of a process that starts now."""
        return Timekeeper(self.clock, lambda: self.true.timestamp())
