"""Which rows are one absence, and which of them share hours."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import permutations

from extraboard.domain.records.calls import Evidence, seconds_shared, with_calls_matched
from extraboard.domain.records.revision import Revision
from extraboard.services.console.records.listing import key_of


def by_absence(standing: Sequence[Revision], weakest: Evidence = Evidence.TIMES) -> list[list[Revision]]:
    """One for each operator, or else each run. A call is one with its echoes, down to `weakest`."""
    groups = defaultdict(list)
    for row, matched in zip(standing, with_calls_matched(standing, weakest=weakest), strict=True):
        groups[row.reserve, matched.employee or row.run or (row.source, row.absence)].append(row)
    return list(groups.values())


def pair_numbers(standing: Sequence[Revision]) -> dict[str, int]:
    """By a row's key. Rows that overlap and count as one operator's have a number in common."""
    by_operator = defaultdict(list)
    for row, matched in zip(standing, with_calls_matched(standing), strict=True):
        if matched.employee:
            by_operator[row.reserve, matched.employee].append(row)
    pairs = (
        [one for one, other in permutations(rows, 2) if seconds_shared(one, other) > 0]
        for rows in by_operator.values()
    )
    return {key_of(row): number for number, rows in enumerate(filter(None, pairs), 1) for row in rows}
