"""A lineup as people and programs get it: with clock times, names, figures and reasons."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any
from zoneinfo import ZoneInfo

from extraboard.domain import wording
from extraboard.domain.lineup import LineupSheet, PassOver, RuleBreach, ShiftLine, Uncovered, Work
from extraboard.planning.lineup import rules
from extraboard.planning.lineup.day import LineupDay
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.model import Lineup, OpenPiece, Part, Shift, cuts_in, minutes_of
from extraboard.planning.lineup.obstacles import obstacles

MADE_LATE = "This lineup was made late"


def sheet_of(day: LineupDay, facts: Facts, zone: ZoneInfo, names: Mapping[str, str]) -> LineupSheet:
    lineup, contract = day.lineup, day.lineup.contract
    shifts = sorted(lineup.shifts, key=lambda shift: (shift.report, shift.reserve))
    unseated = max(lineup.open_duties - sum(shift.open_duty for shift in shifts), 0)
    uncovered = minutes_of(lineup.gaps()) + unseated * contract.open_duty
    cuts = len(cuts_in(part for shift in shifts for part in shift.parts))
    cost = contract.uncovered_price * uncovered + contract.cut_price * cuts
    cost += sum(shift.premium(contract) + shift.call_in * contract.call_in_price for shift in shifts)
    open_minutes = sum(piece.end - piece.start for piece in lineup.pieces.values())
    no_times = Uncovered(
        hours=_hours(contract.open_duty), rule="people", message="Too few reserves for the vacant runs."
    )
    return LineupSheet(
        date=lineup.date,
        method=day.method,
        posted_at=instant_of(day.posted_at, zone),
        shifts=[_line(lineup, shift, zone, names.get(shift.reserve, "")) for shift in shifts],
        absent=day.absent,
        uncovered=[*_uncovered(lineup, zone), *[no_times] * unseated],
        open_hours=_hours(open_minutes + lineup.open_duties * contract.open_duty),
        uncovered_hours=_hours(uncovered),
        overtime_hours=_hours(
            sum(max(shift.work(contract) - shift.terms(contract).guarantee, 0) for shift in shifts)
        ),
        cuts=cuts,
        cost=round(cost, 4),
        breaches=[breach(shift.reserve, rule) for shift in shifts for rule in rules.broken_by(lineup, shift)],
        passed_over=list(_passed_over(lineup, zone)),
        warnings=[*day.warnings, *_warnings(day, facts, zone)],
    )


def breach(reserve: str, rule: str) -> RuleBreach:
    return RuleBreach(reserve=reserve, rule=rule, message=f"{reserve} {rules.RULES[rule].broken}.")


def _line(lineup: Lineup, shift: Shift, zone: ZoneInfo, name: str) -> ShiftLine:
    return ShiftLine(
        reserve=shift.reserve,
        name=name,
        report=instant_of(shift.report, zone),
        release=instant_of(shift.release(lineup.contract), zone),
        work=[
            Work(
                **_about(part, zone),
                assigned_at=instant_of(part.assigned, zone),
                state=part.state,
                cut=not part.is_whole,
            )
            for part in shift.parts
        ],
        work_hours=_hours(shift.work(lineup.contract)),
        open_duty=shift.open_duty,
        call_in=shift.call_in,
    )


def _uncovered(lineup: Lineup, zone: ZoneInfo) -> Iterator[Uncovered]:
    for gap, rule, reserve, message in obstacles(lineup):
        yield Uncovered(
            **_about(gap, zone),
            hours=_hours(gap.end - gap.start),
            rule=rule,
            reserve=reserve,
            message=message,
        )


def _passed_over(lineup: Lineup, zone: ZoneInfo) -> Iterator[PassOver]:
    groups: dict[tuple[int, OpenPiece, str], list[str]] = defaultdict(list)
    for reserve, piece, at, rule in lineup.passed_over:
        if piece.key in lineup.pieces:
            groups[at, piece, rule].append(reserve)
    for (at, piece, rule), reserves in groups.items():
        yield PassOver(
            absence=piece.absence,
            run=piece.label,
            at=instant_of(at, zone),
            rule=rule,
            reserves=dict.fromkeys(reserves).keys(),
            message=f"With this work, the reserve {rules.RULES[rule].broken}.",
        )


def _warnings(day: LineupDay, facts: Facts, zone: ZoneInfo) -> Iterator[str]:
    if day.made_late:
        yield (
            f"{MADE_LATE}, on {wording.moment(instant_of(day.made_late, zone), zone.key)}. "
            "Up to then it shows what could have been posted, and not what anyone was told."
        )
    if not day.expected.learned:
        yield "No late calls are on record yet, so the reports of those standing by are spread evenly."
    if nameless := sum(away.takes_day and not away.reserve for away in facts.absences_at(day.lineup.clock)):
        yield f"Reserves absent without an employee id: {nameless}. Nobody was taken off the lineup for them."


def _about(part: Part, zone: ZoneInfo) -> dict[str, Any]:
    piece, start, end = part.piece, instant_of(part.start, zone), instant_of(part.end, zone)
    return {"absence": piece.absence, "source": piece.source, "run": piece.label, "start": start, "end": end}


def instant_of(minute: int, zone: ZoneInfo) -> dt.datetime:
    """With a fixed offset, since Python compares two times of one zone by their clock faces."""
    local = dt.datetime.fromtimestamp(60 * minute, zone)
    return local.replace(tzinfo=dt.timezone(local.utcoffset() or dt.timedelta()), fold=0)


def _hours(minutes: int) -> float:
    return round(minutes / 60, 4)
