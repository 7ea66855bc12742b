"""Night work that goes on, in a row of its own, past the start of the next operating day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator

from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.workload import day_at
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.times.clocks import HOUR

_LONGEST_BREAK = 2 * HOUR


def continued_nights(rows: Iterable[Absence], calendar: Calendar) -> Iterator[Absence]:
    """On one service date, 03:30 to 06:00 follows 22:00 to 03:30. These are such rows, a day later."""

    def a_day_later(seconds: float) -> float:
        return (dt.datetime.fromtimestamp(seconds, calendar.zone) + DAY).timestamp()

    runs: dict[tuple[str, dt.date], list[Absence]] = defaultdict(list)
    for row in rows:
        if (who := row.employee or row.run) and not (row.days or row.withdrawn):
            runs[who, day_at(calendar, row.start)].append(row)
    for *earlier, last in (sorted(run, key=lambda row: row.start) for run in runs.values()):
        ends = last.end
        for row in earlier:
            if not 0 <= (starts := a_day_later(row.start)) - ends <= _LONGEST_BREAK:
                break
            ends = a_day_later(row.end)
            yield row._replace(start=starts, end=max(ends, starts + 1))
