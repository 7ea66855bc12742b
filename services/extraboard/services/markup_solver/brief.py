"""Gathers the roster, a scenario set and past markups into a briefing."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence

from extraboard.domain.briefing import GONE, LEAVE, OFF, WORK, Briefing, Member, stretch_at_end
from extraboard.domain.calendar import DAY, cutoff_day, days_between, weekday
from extraboard.domain.patterns import parse_pattern
from extraboard.domain.roster import TIE_BREAKS, Reserve
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import spelled
from extraboard.events.envelope import digest
from extraboard.events.markups import Line
from extraboard.events.scenarios import Attendance, ScenariosPublished
from extraboard.planning.forecast.reserve_absence import (
    ASSUMED_RATE,
    absence_levels,
    at_the_level_ahead,
    with_unlisted_leave,
)
from extraboard.planning.markup.fairness import fairness_weights
from extraboard.planning.markup.rules.checking import listed
from extraboard.services.markup_solver.tables import Horizon

MEMORY = 366 * DAY
"""How far back a briefing looks at past markups."""
_FAR_AHEAD = 14 * DAY


def brief(
    division: str,
    horizon_start: dt.date,
    settings: Settings,
    roster: Sequence[Reserve],
    scenarios: ScenariosPublished | None,
    past: Sequence[Horizon],
) -> Briefing:
    """`past` are the horizons before this one, oldest first."""
    dates = settings.calendar.days_of(horizon_start)
    ahead = {day.date: day for day in scenarios.days if day.date in dates} if scenarios else {}
    forecast = scenarios.forecast.select(dates) if scenarios and scenarios.forecast else None
    unlisted = {day.date: day.unlisted_duties for day in forecast.days} if forecast else {}
    record = list(_absence_rates(scenarios.attendance if scenarios else (), roster, settings, past))
    usual = absence_levels(
        ((weekday(day), absent, of) for day, absent, of in record), settings.reserve_absence.rate
    )
    absence = at_the_level_ahead(usual, record, forecast)
    if scenarios and any(unlisted.values()):
        absence = with_unlisted_leave(absence, _unlisted_leave(scenarios, unlisted, roster))
    weights = fairness_weights(_score_shares(past), settings.rules.fairness_weight)
    last_lines = {line.reserve: (horizon, line) for horizon in past for line in horizon.lines if line.pattern}
    members = [
        Member(
            **dict(reserve)
            | _coming_from(reserve, horizon_start, last_lines.get(reserve.id))
            | {"kind": settings.kind_named(reserve.kind)},
            row=row if settings.rules.tie_break == "roster" else 0,
            leave=[date for date, day in ahead.items() if reserve.id in day.reserves_away],
            weight=weights.get(reserve.id, 1.0),
        )
        for row, reserve in sorted(enumerate(roster), key=lambda entry: entry[1].id)
        if any(map(reserve.employed_on, dates))
    ]
    warnings = list(forecast.warnings) if forecast else []
    if forecast and cutoff_day(horizon_start) - forecast.as_of > _FAR_AHEAD:
        warnings.append(
            "The cutoff is over two weeks away. Long-notice absences, such as vacations, are still "
            "to be declared, so expect more cancelled service than this."
        )
    if forecast and absence.source == "assumed":
        warnings.append(
            f"No absences of reserves are on record, so a rate of {ASSUMED_RATE:.0%} is assumed. "
            "Send their absences with the role reserve, or set reserve_absence.rate."
        )
    if scenarios and scenarios.doubted_days:
        warnings.append(
            f"The absences of {spelled(scenarios.doubted_days)} were refused or largely rejected, so this "
            "markup may lack some. Mend the delivery that the open alert names."
        )
    unranked = [member.id for member in members if member.seniority is None]
    if unranked and settings.rules.award == "seniority":
        warnings.append(
            f"No seniority is given for {listed(unranked)}, so they pick last, "
            f"{TIE_BREAKS[settings.rules.tie_break]}. Fill in the roster's seniority column."
        )
    strays = [f"{r.id} ({r.kind})" for r in roster if r.kind and not settings.kind_named(r.kind)]
    if strays and settings.kinds:
        warnings.append(
            f"The settings have no kind for {listed(strays)}, so they work under the division's own terms."
        )
    if forecast and settings.lineup.method != "none" and any(settings.kind_named(r.kind) for r in roster):
        warnings.append(
            "Expected uncovered hours take every reserve as one without a kind. "
            "Where kinds work shorter hours, expect more."
        )
    return Briefing(
        settings=settings,
        horizon_start=horizon_start,
        seed=int(digest(f"{division} {horizon_start}")[:8], 16),
        members=members,
        known_duties=[
            (ahead[date].known_duties if date in ahead else 0) + unlisted.get(date, 0) for date in dates
        ],
        forecast=forecast,
        absence=absence,
        runs=scenarios.runs if scenarios else None,
        slots=settings.rules.slots,
        warnings=warnings,
    )


def _coming_from(reserve: Reserve, start: dt.date, last: tuple[Horizon, Line] | None) -> dict[str, object]:
    """Without a markup for the days just before, their last known pattern is taken to have gone on."""
    pattern = last[1].pattern if last else reserve.current_pattern
    if last and last[0].start + len(last[1].days) * DAY == start:
        days = last[1].days
    else:
        days = "".join(
            WORK
            if pattern and parse_pattern(pattern).works(weekday(day)) and reserve.employed_on(day)
            else OFF
            for day in days_between(start - 7 * DAY, start - DAY)
        )
    return {"current_pattern": pattern, "days_in_a_row": stretch_at_end(days)}


def _score_shares(past: Sequence[Horizon]) -> dict[str, list[float]]:
    """Each reserve's scores as a share of the best. A horizon spent mostly away tells nothing."""
    shares: dict[str, list[float]] = {}
    for horizon in past:
        for line in horizon.lines:
            if line.pattern and line.days.count(WORK) >= line.days.count(LEAVE) + line.days.count(GONE):
                shares.setdefault(line.reserve, []).append(
                    line.score / horizon.best_scores.get(line.kind, horizon.best_score)
                )
    return shares


def _unlisted_leave(
    scenarios: ScenariosPublished, unlisted_duties: Mapping[dt.date, int], roster: Sequence[Reserve]
) -> float:
    """The share of the horizon's days that reserves usually have on leave, and that its record lacks."""

    def share(days: Sequence[tuple[dt.date, Sequence[str]]]) -> float:
        away = [r.id in ids for date, ids in days for r in roster if r.employed_on(date)]
        return sum(away) / max(len(away), 1)

    first = min(date for date, count in unlisted_duties.items() if count)
    ahead = [
        (d.date, d.reserves_away) for d in scenarios.days if d.date >= first and d.date in unlisted_duties
    ]
    usual = share([(day.date, day.on_leave) for day in scenarios.attendance])
    return (usual - share(ahead)) * len(ahead) / len(unlisted_duties)


def _absence_rates(
    attendance: Sequence[Attendance], roster: Sequence[Reserve], settings: Settings, past: Sequence[Horizon]
) -> Iterator[tuple[dt.date, float, float]]:
    """For each day: its date, the reserves absent, and those rostered and not on known leave."""
    on_record: Mapping[dt.date, Horizon] = {
        horizon.start + index * DAY: horizon
        for horizon in past
        if horizon.lines
        for index in range(len(horizon.lines[0].days))
    }
    working_share = sum(7 - len(p.days_off) for p in settings.offered_patterns) / 7 / len(settings.patterns)
    for day in attendance:
        if horizon := on_record.get(day.date):
            index = (day.date - horizon.start).days
            rostered = {line.reserve for line in horizon.lines if line.days[index] in (WORK, LEAVE)}
            rostered.difference_update(day.on_leave)
            yield (
                day.date,
                len(rostered.intersection(day.absent)) + day.nameless_absent,
                len(rostered),
            )
        else:
            board = sum(r.employed_on(day.date) and r.id not in day.on_leave for r in roster)
            yield day.date, len(day.absent) + day.nameless_absent, board * working_share
