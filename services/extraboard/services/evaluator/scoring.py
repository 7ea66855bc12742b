"""Scores a day, and adds up a horizon."""

import datetime as dt
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.briefing import LEAVE, WORK
from extraboard.domain.measures import Measures, total
from extraboard.domain.periods import passes_by_half_hour, whole_operators
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import holds
from extraboard.events.markups import Schedule
from extraboard.events.scores import DayScored, HorizonScored, LineupMeasures, Miss, Periods, ToDate
from extraboard.events.shapes import ShapeUpdated
from extraboard.planning.evaluation.scoring import DayScore, Scorer, by_period
from extraboard.planning.recourse.terms import Terms
from extraboard.services.evaluator.tables import EvaluatorState, LineupFigures, PlannedHorizon

MeanAndBand = tuple[float, float, float]


def attendance(schedule: Schedule, index: int, shape: ShapeUpdated) -> tuple[int, int]:
    """The reserves rostered and present on one day. Leave that was withdrawn puts a reserve back."""
    rostered, present = attendance_by_kind(schedule, index, shape, ())
    return sum(rostered), sum(present)


def attendance_by_kind(
    schedule: Schedule, index: int, shape: ShapeUpdated, kinds: Sequence[str]
) -> tuple[list[int], list[int]]:
    """An absence without a name counts against the kind that has most at work."""
    away = {*shape.reserves_on_leave, *shape.reserves_absent}
    rostered, present = [0] * max(len(kinds), 1), [0] * max(len(kinds), 1)
    for line in schedule.lines:
        if line.days[index] == WORK or (line.days[index] == LEAVE and line.reserve not in away):
            place = kinds.index(line.kind) if line.kind in kinds else 0
            rostered[place] += 1
            present[place] += line.reserve not in away
    for _ in range(min(shape.nameless_reserves_absent, sum(present))):
        present[present.index(max(present))] -= 1
    return rostered, present


def guaranteed_pay(settings: Settings, schedule: Schedule, index: int, shape: ShapeUpdated) -> float:
    """Of all who are rostered on one day, each by their kind."""
    rostered, _ = attendance_by_kind(schedule, index, shape, settings.kind_names)
    guarantees = (settings.for_kind(kind).duties.guarantee_hours for kind in settings.kind_names)
    return settings.costs.hour * sum(count * hours for count, hours in zip(rostered, guarantees, strict=True))


def realized_days(
    settings: Settings, schedule: Schedule, start: dt.date, shapes: Sequence[ShapeUpdated]
) -> list[DayScore]:
    """What came of a schedule on some days of the horizon from `start`. Back-tests score with this too."""
    rostered, present = zip(
        *(
            attendance_by_kind(schedule, (shape.date - start).days, shape, settings.kind_names)
            for shape in shapes
        ),
        strict=True,
    )
    scorer = Scorer(Terms.of(settings))
    demands, duties = [_demand(settings, s) for s in shapes], [shape.known_duties for shape in shapes]
    scores = scorer.score_each(demands, duties, rostered, present)
    for at, shape in enumerate(shapes):
        # A known duty takes a reserve's whole day. Short ones need not, or notice would make things worse.
        if shape.short_duties and (cancelled := scores[at].measures.cancelled_hours):
            shared = scorer.score(
                _demand(settings, shape, with_short_duties=True),
                known_duties=shape.known_duties - shape.short_duties,
                rostered=[rostered[at]],
                present=[present[at]],
            )
            if shared.measures.cancelled_hours < cancelled:
                scores[at] = shared
    # What each day brought, as it was and not rounded to whole operators.
    brought = ({"open_hours": s.open_minutes / 60, "known_duties": float(s.known_duties)} for s in shapes)
    return [
        replace(score, measures=score.measures.model_copy(update=facts))
        for score, facts in zip(scores, brought, strict=True)
    ]


def at_once(settings: Settings, shape: ShapeUpdated, *, with_short_duties: bool) -> NDArray[np.float64]:
    """Minutes of work in each half hour. One operator who works a repeated hour twice is still one."""
    minutes: NDArray[np.float64] = np.array(shape.minutes, dtype=np.float64)
    if with_short_duties and shape.short_duties:
        minutes += shape.short_duty_minutes
    return minutes / passes_by_half_hour(settings.calendar, shape.date)


def _demand(settings: Settings, shape: ShapeUpdated, *, with_short_duties: bool = False) -> NDArray[np.int64]:
    minutes = by_period(
        at_once(settings, shape, with_short_duties=with_short_duties), settings.period_minutes
    )
    return whole_operators(minutes / 60, settings.period_minutes)


def score_day(
    plan: PlannedHorizon, shape: ShapeUpdated, division: EvaluatorState, lineup: LineupFigures | None = None
) -> DayScored:
    def under(schedule: Schedule) -> DayScore:
        return realized_days(plan.settings, schedule, plan.horizon_start, [shape])[0]

    index = (shape.date - plan.horizon_start).days
    score, expectation = under(plan.schedule), plan.schedule.expectation
    final = division.last_closed is not None and shape.date <= division.last_closed
    unknown = final and not holds(division.known_days, shape.date)
    rostered, worked = attendance(plan.schedule, index, shape)[0], None if unknown else lineup
    return DayScored(
        division=shape.division,
        date=shape.date,
        horizon_start=plan.horizon_start,
        version=plan.version_on(shape.date),
        final=final,
        unknown=unknown,
        rostered=rostered,
        expected=expectation.days[index].measures if expectation else None,
        realized=score.measures,
        periods=_periods(plan, score),
        trial=under(plan.trial).measures if plan.trial else None,
        agency_cancelled_hours=shape.agency_cancelled_hours,
        uncovered_hours=worked.uncovered_hours if worked else None,
        lineup=_measures_of(worked, plan, shape) if worked else None,
        expected_uncovered=expectation.days[index].uncovered if expectation else None,
    )


def _measures_of(lineup: LineupFigures, plan: PlannedHorizon, shape: ShapeUpdated) -> LineupMeasures:
    """A call-in, and anyone whom the markup lacks, has the division's own guarantee."""
    settings, index = plan.settings, (shape.date - plan.horizon_start).days
    guarantees = {kind: settings.for_kind(kind).duties.guarantee_hours for kind in settings.kind_names}
    usual, at_work = settings.duties.guarantee_hours, set(lineup.reserves)
    own = [guarantees.get(line.kind, usual) for line in plan.schedule.lines if line.reserve in at_work]
    return LineupMeasures(
        open_hours=lineup.open_hours,
        overtime_hours=lineup.overtime_hours,
        paid_hours=sum(own) + (lineup.shifts - len(own)) * usual + lineup.overtime_hours,
        cost=guaranteed_pay(settings, plan.schedule, index, shape) + lineup.cost,
    )


def score_horizon(division: str, plan: PlannedHorizon, days: Sequence[DayScored]) -> HorizonScored:
    scored = [day for day in days if day.final and not day.unknown]
    realized = total(day.realized for day in scored)
    expected = total(day.expected for day in scored if day.expected) if plan.schedule.expectation else None
    reported = [day.agency_cancelled_hours for day in scored if day.agency_cancelled_hours is not None]
    return HorizonScored(
        division=division,
        horizon_start=plan.horizon_start,
        version=plan.version,
        days_scored=len(scored),
        expected=expected,
        realized=realized,
        cumulative=_best_case_to_date(plan, days),
        miss=_miss(plan, expected, realized) if expected else None,
        trial=total(day.trial for day in scored if day.trial) if plan.trial else None,
        agency_cancelled_hours=sum(reported) if reported else None,
        uncovered_hours=_uncovered(scored),
        uncovered_cumulative=_uncovered_to_date(plan, days),
    )


def _uncovered(scored: Sequence[DayScored]) -> float | None:
    hours = [day.uncovered_hours for day in scored if day.uncovered_hours is not None]
    return round(sum(hours), 4) if hours and len(hours) == len(scored) else None


def _periods(plan: PlannedHorizon, score: DayScore) -> Periods:
    return Periods(
        minutes=plan.settings.period_minutes,
        starts=plan.settings.day_starts,
        open_work=score.demand.tolist(),
        cover=score.cover.tolist(),
        cancelled=score.cancelled.tolist(),
    )


def _best_case_to_date(plan: PlannedHorizon, days: Sequence[DayScored]) -> list[ToDate]:
    closed = {day.date: None if day.unknown else day.realized.cancelled_hours for day in days if day.final}
    return _cumulative(plan.dates, closed, best_case_bands(plan.schedule))


def _uncovered_to_date(plan: PlannedHorizon, days: Sequence[DayScored]) -> list[ToDate]:
    closed = {day.date: day.uncovered_hours for day in days if day.final}
    expected = uncovered_bands(plan.schedule)
    if not expected and all(hours is None for hours in closed.values()):
        return []
    return _cumulative(plan.dates, closed, expected if len(expected) == len(plan.dates) else [])


def best_case_bands(schedule: Schedule) -> list[MeanAndBand]:
    """Each day's own mean, and its band to date."""
    days = schedule.expectation.days if schedule.expectation else ()
    bands = [(day.measures.cancelled_hours, day.cancelled_hours_to_date) for day in days]
    return [(mean, band.low, band.high) for mean, band in bands]


def uncovered_bands(schedule: Schedule) -> list[MeanAndBand]:
    """The same under lineups, if they were rehearsed."""
    return [
        (day.uncovered.hours, day.uncovered_to_date.low, day.uncovered_to_date.high)
        for day in (schedule.expectation.days if schedule.expectation else ())
        if day.uncovered and day.uncovered_to_date
    ]


def expected_to_date(bands: Sequence[MeanAndBand], unknown: Container[int]) -> list[MeanAndBand]:
    """Both shrink by the `unknown` days, which are given by their places."""
    points, counted, whole = [], 0.0, 0.0
    for index, (own, low, high) in enumerate(bands):
        whole += own
        counted += 0 if index in unknown else own
        share = counted / whole if whole else 1
        points.append((counted, share * low, share * high))
    return points


def _cumulative(
    dates: Sequence[dt.date], closed: Mapping[dt.date, float | None], bands: Sequence[MeanAndBand]
) -> list[ToDate]:
    unknown = {index for index, date in enumerate(dates) if date in closed and closed[date] is None}
    points, realized, expected = [], 0.0, expected_to_date(bands, unknown)
    for index, date in enumerate(dates):
        hours = closed.get(date)
        realized += hours or 0
        mean = low = high = None
        if expected:
            mean, low, high = (round(each, 3) for each in expected[index])
        so_far = None if hours is None else round(realized, 4)
        points.append(ToDate(date=date, expected=mean, low=low, high=high, realized=so_far))
    return points


def _miss(plan: PlannedHorizon, expected: Measures, realized: Measures) -> Miss:
    duties = plan.settings.duties
    return Miss(
        open_work=round(realized.open_hours - expected.open_hours, 3),
        known_duties=round((realized.known_duties - expected.known_duties) * duties.known_duty_hours, 3),
        reserve_absences=round(
            (realized.reserve_absences - expected.reserve_absences) * duties.guarantee_hours, 3
        ),
    )
