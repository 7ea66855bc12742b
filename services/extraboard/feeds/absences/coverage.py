"""The days for which an absence file is complete, so that no row means no absence."""

import datetime as dt
from collections import Counter
from collections.abc import Collection
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from extraboard.domain.bulk_workload import OperatingDays
from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.stretches import Stretch, Stretches, holds, merge, without
from extraboard.domain.workload import ALWAYS_KNOWN, day_at
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.absences.arrays import AbsenceArrays
from extraboard.feeds.times.clocks import DAY_SECONDS

_SHORTEST_GAP = 21
"""Days. A small garage can go that long without an absence."""
_LEAST_ROWS_MISSED = 20
"""At the file's own rate, a gap would have held so many rows."""
_FEW_ROWS = 3


class FileCoverage(NamedTuple):
    days: Stretches
    """Up to yesterday."""
    strays: list[Absence]
    """Rows far from all the others, as after a slip in the month or the year. They vouch for no day."""
    gaps: Stretches
    """Between the stretches of rows: too long to be a time without absences."""
    spoiled: tuple[dt.date, ...] = ()
    """Days that lost most of their rows to rejection."""


def coverage_of(
    rows: Collection[Absence],
    arrays: AbsenceArrays,
    calendar: Calendar,
    now: float,
    rejected: Counter[dt.date],
) -> FileCoverage:
    """It was exported no earlier than its last declaration, and vacations listed beyond prove nothing."""
    starts, stamps, stands = arrays.starts, arrays.known_since, ~arrays.withdrawn
    exported = stamps.max(where=stands & (stamps <= now), initial=ALWAYS_KNOWN)
    is_sudden = stands & (starts <= (now if exported == ALWAYS_KNOWN else min(now, exported + DAY_SECONDS)))
    days = OperatingDays(calendar, starts[is_sudden])
    tally = np.bincount(days.places(starts[is_sudden]))
    counts = Counter({days.dates[place]: int(tally[place]) for place in np.flatnonzero(tally)})
    stretches = _stretches(counts)
    gaps = tuple((one[1] + DAY, other[0] - DAY) for one, other in pairwise(stretches))
    outside = {day for day in counts if not holds(stretches, day)}
    strays = [
        row
        for row in (compress(rows, is_sudden) if outside else ())
        if day_at(calendar, row.start) in outside and not _reaches(row, stretches, calendar)
    ]
    yesterday = day_at(calendar, now) - DAY
    complete = merge((first, min(last, yesterday)) for first, last in stretches)
    spoiled = tuple(day for day in sorted(rejected) if rejected[day] > counts[day] and holds(complete, day))
    return FileCoverage(without(complete, spoiled), strays, gaps, spoiled)


def _stretches(counts: Counter[dt.date]) -> Stretches:
    def rows_in(stretch: Stretch) -> int:
        return sum(count for day, count in counts.items() if stretch[0] <= day <= stretch[1])

    clusters = merge(((day, day) for day in counts), bridging=_SHORTEST_GAP - 1)
    if len(clusters) < 2:
        return clusters
    main = max(clusters, key=rows_in)
    if (most := rows_in(main)) < _FEW_ROWS:
        return ((clusters[0][0], clusters[-1][1]),)
    rate = (most - 1) / ((main[1] - main[0]).days + 1)
    few = min(max(_FEW_ROWS, most / 100), most / 2)
    return tuple(each for each in merge(clusters, int(_LEAST_ROWS_MISSED / rate)) if rows_in(each) > few)


def _reaches(row: Absence, stretches: Stretches, calendar: Calendar) -> bool:
    """A long leave rightly begins before the file's other rows."""
    return any(row.start < calendar.start_of(first).timestamp() < row.end for first, _ in stretches)
