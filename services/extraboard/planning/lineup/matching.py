"""Who gets which shift: an assignment problem, solved exactly."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from extraboard.planning.lineup import reports
from extraboard.planning.lineup.late_calls import Floats
from extraboard.planning.lineup.model import Limits, Lineup, Shift

EARLY_MINUTES = 180
"""A report within so long of the start of the operating day is an early one."""

_UNLAWFUL = 1000.0
_FAIRNESS = 0.5
_OTHER_KIND = 2.0
"""For a shift that was shaped for another kind of reserve."""


def match(lineup: Lineup, board: Mapping[str, Limits], shifts: Sequence[Shift]) -> list[Shift]:
    """Someone who cannot lawfully work their shift's pieces gives them up, and stands by."""
    if not board:
        return []
    people, matched = list(board.items()), []
    for person, place in zip(
        *linear_sum_assignment(_costs(lineup, list(board.values()), shifts)), strict=True
    ):
        shift = shifts[int(place)]._replace(reserve=people[person][0], limits=people[person][1])
        idle = shift._replace(parts=(), open_duty=False)
        matched.append(reports.reporting_near(lineup, shift) or reports.on_report(lineup, idle))
    return matched


def _costs(lineup: Lineup, people: Sequence[Limits], shifts: Sequence[Shift]) -> Floats:
    """By person and shift, in about hours of pay."""
    contract, opens = lineup.contract, lineup.opens
    rows = [(p.rested, p.rests, p.week, *p.hold_down, p.works_next_day, p.overtime, p.early) for p in people]
    rested, rests, week, since, until, works_next, overtime, early = np.array(rows, dtype=float).T[:, :, None]
    report, release, work, starts, ends, has_work = np.array(
        [
            (
                s.report,
                s.release(contract),
                s.work(contract),
                *((s.parts[0].start, s.parts[-1].end, 1) if s.parts else (0, 0, 0)),
            )
            for s in shifts
        ],
        dtype=float,
    ).T
    earliest = np.maximum(rested, since)
    unlawful = has_work * ((earliest > starts) | (ends > np.minimum(rests, until))) + (work > week)
    for row, person in enumerate(people):
        for start, end in person.away:
            unlawful[row] += [any(p.start < end and start < p.end for p in shift.parts) for shift in shifts]
    moved = np.maximum(earliest - report, 0) + np.maximum(release - np.minimum(rests, until), 0)
    short_of_hours = (1 - has_work) * np.maximum(contract.max_work - week, 0)
    # Today is not over. A report soon after it takes away the chance to keep someone on for a late call,
    # and a late shift does the same to the day after.
    stretch = contract.max_span - contract.guarantee
    hampers_today = (rested > opens - contract.max_span) * np.maximum(rested + stretch - report, 0) / 120
    hampers_next = (
        works_next
        * np.maximum(report + contract.max_span + contract.min_rest - lineup.closes - EARLY_MINUTES, 0)
        / 480
    )
    unfair = (
        early * (report < opens + EARLY_MINUTES) + overtime * np.maximum(work - contract.guarantee, 0) / 60
    )
    return np.asarray(
        _UNLAWFUL * unlawful
        + moved / 10
        + short_of_hours / 60
        + hampers_today**2
        + hampers_next**2
        + _FAIRNESS * unfair
        + _under_their_kinds(lineup, people, shifts)
    )


def _under_their_kinds(lineup: Lineup, people: Sequence[Limits], shifts: Sequence[Shift]) -> Floats | float:
    """What each shift costs on each one's own terms, where those differ."""
    if not any(person.contract for person in people):
        return 0

    def price(shift: Shift) -> float:
        lawful = reports.reporting_near(lineup, shift)
        return lawful.premium(lineup.contract) if lawful else _UNLAWFUL + shift.work(lineup.contract)

    prices = {
        kind: [price(shift._replace(limits=kind)) + _OTHER_KIND * (shift.limits != kind) for shift in shifts]
        for kind in set(map(kind_alone, people))
    }
    return np.array([prices[kind_alone(person)] for person in people])


def kind_alone(limits: Limits) -> Limits:
    """Without what sets a reserve apart from the others of their kind."""
    return Limits(hold_down=limits.hold_down, contract=limits.contract) if limits.contract else Limits()
