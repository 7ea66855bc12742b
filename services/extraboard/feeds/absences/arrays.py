"""The fields of many absences, as arrays."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.bulk_workload import Floats, Places
from extraboard.domain.workload import ALWAYS_KNOWN
from extraboard.feeds.absences.absence import Absence

_AT_ONCE = 1000
"""So few that they stay in the processor's cache while each field is taken."""


class AbsenceArrays(NamedTuple):
    starts: Floats
    ends: Floats
    known_since: Floats
    people: Places
    """A number for each employee, and -1 for nobody."""
    reserve: NDArray[np.bool_]
    withdrawn: NDArray[np.bool_]
    has_days: NDArray[np.bool_]


def arrays_of(absences: Iterable[Absence], now: float) -> AbsenceArrays:
    numbers = defaultdict[str | None, int](count().__next__, {None: -1})
    parts = [AbsenceArrays(*(np.empty(0, kind) for kind in (float, float, float, np.intp, bool, bool, bool)))]
    rows = iter(absences)
    while some := list(islice(rows, _AT_ONCE)):
        fields = dict(zip(Absence._fields, zip(*some, strict=True), strict=True))
        starts, ends, declared = (np.fromiter(fields[name], float) for name in ("start", "end", "declared"))
        planned, ahead, *flags = (
            np.fromiter(map(bool, fields[name]), bool) if any(fields[name]) else np.zeros(len(some), bool)
            for name in ("planned", "listed_ahead", "reserve", "withdrawn", "days")
        )
        by_default = np.where(
            planned | ahead, ALWAYS_KNOWN, np.minimum(starts, now)
        )  # as `Absence.known_since`
        people = np.fromiter(map(numbers.__getitem__, fields["employee"]), np.intp)
        parts.append(
            AbsenceArrays(starts, ends, np.where(np.isnan(declared), by_default, declared), people, *flags)
        )
    return AbsenceArrays(*map(np.concatenate, zip(*parts, strict=True)))
