"""The markups' remaining days, as they look now."""

from collections.abc import Iterator, Sequence

from extraboard.domain.calendar import LONGEST_HORIZON, weekday
from extraboard.domain.forecast import Forecast
from extraboard.events.scenarios import DayAhead
from extraboard.events.scores import DayOutlook, OutlookUpdated
from extraboard.events.shapes import ShapeUpdated
from extraboard.planning.evaluation.estimate import outlook
from extraboard.planning.recourse.terms import Terms
from extraboard.planning.rehearsal.expecting import uncovered_outlook
from extraboard.runtime.service import Store
from extraboard.services.evaluator.scoring import at_once, attendance, attendance_by_kind
from extraboard.services.evaluator.tables import (
    LINEUPS,
    OUTLOOKS,
    SCENARIOS,
    SHAPES,
    EvaluatorState,
    plans_between,
)


def update(store: Store, division: EvaluatorState) -> list[OutlookUpdated]:
    scenarios, before = SCENARIOS.get(store), OUTLOOKS.get(store)
    if scenarios is None or scenarios.forecast is None:
        return []
    updated = OutlookUpdated(
        division=store.division,
        revision=before.revision + 1 if before else 1,
        as_of=scenarios.as_of,
        days=tuple(_days(store, division, scenarios.forecast, scenarios.days)),
        shapes_through=division.shapes_through,
    )
    if before and before.model_copy(update={"revision": updated.revision}) == updated:
        return []
    OUTLOOKS.put(store, updated)
    return [updated]


def _days(
    store: Store, division: EvaluatorState, forecast: Forecast, ahead: Sequence[DayAhead]
) -> Iterator[DayOutlook]:
    first, last = forecast.dates[0], forecast.dates[-1]
    shapes = {shape.date: shape for shape in SHAPES.between(store, first, last)}
    call_ins = {lineup.date: lineup.call_ins for lineup in LINEUPS.between(store, first, last)}
    listed = {day.date: day.known_duties for day in ahead}
    for plan in plans_between(store, division, first - LONGEST_HORIZON, last):
        if plan.settings.period_minutes != forecast.period_minutes:
            continue
        terms = Terms.of(plan.settings)
        for index, date in enumerate(plan.dates):
            if first <= date <= last:
                shape = shapes.get(date) or ShapeUpdated(division=store.division, date=date)
                rostered, present = attendance(plan.schedule, index, shape)
                # The absences already reported are part of the day's usual number, not on top of it.
                to_come = max(plan.absence_rates[weekday(date)] * rostered - (rostered - present), 0)
                called_in = max(call_ins.get(date, 0) - plan.settings.call_in.per_day, 0)  # at the desk
                # Leave that has been listed since the forecast is part of what it took to be missing.
                since = max(shape.known_duties - listed.get(date, 0), 0)
                duties = shape.known_duties + max(forecast.day(date).unlisted_duties - since, 0) - called_in
                seen = outlook(
                    terms,
                    forecast,
                    date,
                    declared=at_once(plan.settings, shape, with_short_duties=True),
                    known_duties=duties - shape.short_duties,
                    available=attendance_by_kind(plan.schedule, index, shape, plan.settings.kind_names)[1],
                    absence_rate=min(to_come / max(present, 1), 1),
                )
                uncovered = uncovered_outlook(
                    plan.settings,
                    plan.schedule.expectation.responses if plan.schedule.expectation else (),
                    forecast,
                    date,
                    declared_minutes=shape.open_minutes,
                    known_duties=duties,
                    available=present,
                    absence_rate=min(to_come / max(present, 1), 1),
                )
                yield DayOutlook(
                    date=date,
                    cancelled_hours=seen.cancelled_hours,
                    chance=seen.chance,
                    short=seen.operators_short,
                    uncovered=uncovered,
                )
