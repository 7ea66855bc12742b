"""Scores a day, and adds up a horizon."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.briefing import LEAVE, WORK
from extraboard.domain.measures import Measures, total
from extraboard.domain.periods import whole_operators
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import holds
from extraboard.events.markups import Schedule
from extraboard.events.scores import DayScored, HorizonScored, Miss, Periods, ToDate
from extraboard.events.shapes import ShapeUpdated
from extraboard.planning.evaluation.scoring import DayScore, Scorer, by_period
from extraboard.planning.recourse.terms import Terms
from extraboard.services.evaluator.tables import EvaluatorState, PlannedHorizon


def attendance(schedule: Schedule, index: int, shape: ShapeUpdated) -> tuple[int, int]:
    """The reserves rostered and present on one day. Leave that was withdrawn puts a reserve back."""
    away = {*shape.reserves_on_leave, *shape.reserves_absent}
    rostered = {
        line.reserve
        for line in schedule.lines
        if line.days[index] == WORK or (line.days[index] == LEAVE and line.reserve not in away)
    }
    return len(rostered), max(len(rostered - away) - shape.nameless_reserves_absent, 0)


def realized_days(
    settings: Settings, schedule: Schedule, start: dt.date, shapes: Sequence[ShapeUpdated]
) -> list[DayScore]:
    """What came of a schedule on some days of the horizon from `start`. Back-tests score with this too."""
    rostered, present = zip(
        *(attendance(schedule, (shape.date - start).days, shape) for shape in shapes), strict=True
    )
    demands = [_demand(settings, shape) for shape in shapes]
    known_duties = [shape.known_duties for shape in shapes]
    scores = Scorer(Terms.of(settings)).score_each(demands, known_duties, rostered, present)
    # Open hours as they were, and not rounded to whole operators.
    return [
        replace(score, measures=score.measures.model_copy(update={"open_hours": shape.open_minutes / 60}))
        for score, shape in zip(scores, shapes, strict=True)
    ]


def _demand(settings: Settings, shape: ShapeUpdated) -> NDArray[np.int64]:
    minutes = by_period(shape.minutes, settings.period_minutes)
    return whole_operators(minutes / 60, settings.period_minutes)


def score_day(
    plan: PlannedHorizon, shape: ShapeUpdated, division: EvaluatorState, uncovered_hours: float | None = None
) -> DayScored:
    def under(schedule: Schedule) -> DayScore:
        return realized_days(plan.settings, schedule, plan.horizon_start, [shape])[0]

    index = (shape.date - plan.horizon_start).days
    score, expectation = under(plan.schedule), plan.schedule.expectation
    final = division.last_closed is not None and shape.date <= division.last_closed
    unknown = final and not holds(division.known_days, shape.date)
    return DayScored(
        division=shape.division,
        date=shape.date,
        horizon_start=plan.horizon_start,
        version=plan.version_on(shape.date),
        final=final,
        unknown=unknown,
        rostered=attendance(plan.schedule, index, shape)[0],
        expected=expectation.days[index].measures if expectation else None,
        realized=score.measures,
        periods=_periods(plan, _demand(plan.settings, shape), score),
        trial=under(plan.trial).measures if plan.trial else None,
        agency_cancelled_hours=shape.agency_cancelled_hours,
        uncovered_hours=None if unknown else uncovered_hours,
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
        cumulative=_cumulative(plan, scored, {day.date for day in days if day.unknown}),
        miss=_miss(plan, expected, realized) if expected else None,
        trial=total(day.trial for day in scored if day.trial) if plan.trial else None,
        agency_cancelled_hours=sum(reported) if reported else None,
        uncovered_hours=_uncovered(scored),
    )


def _uncovered(scored: Sequence[DayScored]) -> float | None:
    hours = [day.uncovered_hours for day in scored if day.uncovered_hours is not None]
    return round(sum(hours), 4) if hours and len(hours) == len(scored) else None


def _periods(plan: PlannedHorizon, demand: NDArray[np.int64], score: DayScore) -> Periods:
    return Periods(
        minutes=plan.settings.period_minutes,
        starts=plan.settings.day_starts,
        open_work=demand.tolist(),
        cover=score.cover.tolist(),
        cancelled=score.cancelled.tolist(),
    )


def _cumulative(plan: PlannedHorizon, scored: Sequence[DayScored], unknown: set[dt.date]) -> list[ToDate]:
    """Where unknown days are left out, the band shrinks with the mean."""
    by_date = {day.date: day.realized.cancelled_hours for day in scored}
    expectation = plan.schedule.expectation
    points, realized, counted, whole = [], 0.0, 0.0, 0.0
    for index, date in enumerate(plan.dates):
        realized += by_date.get(date, 0)
        mean = low = high = None
        if expectation:
            day = expectation.days[index]
            whole += day.measures.cancelled_hours
            counted += 0 if date in unknown else day.measures.cancelled_hours
            share, band = counted / whole if whole else 1, day.cancelled_hours_to_date
            mean, low, high = (round(hours, 3) for hours in (counted, share * band.low, share * band.high))
        so_far = realized if date in by_date else None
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
