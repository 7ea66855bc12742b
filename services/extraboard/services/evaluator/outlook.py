"""The markups' remaining days, as they look now."""

from collections.abc import Iterator

from extraboard.domain.calendar import LONGEST_HORIZON, weekday
from extraboard.domain.forecast import Forecast
from extraboard.events.scores import DayOutlook, OutlookUpdated
from extraboard.events.shapes import ShapeUpdated
from extraboard.planning.evaluation.estimate import outlook
from extraboard.planning.recourse.terms import Terms
from extraboard.runtime.service import Store
from extraboard.services.evaluator.scoring import attendance
from extraboard.services.evaluator.tables import OUTLOOKS, PLANS, SCENARIOS, SHAPES


def update(store: Store) -> list[OutlookUpdated]:
    scenarios, before = SCENARIOS.get(store), OUTLOOKS.get(store)
    if scenarios is None or scenarios.forecast is None:
        return []
    days = tuple(_days(store, scenarios.forecast))
    if before and (before.as_of, before.days) == (scenarios.as_of, days):
        return []
    revision = before.revision + 1 if before else 1
    updated = OutlookUpdated(division=store.division, revision=revision, as_of=scenarios.as_of, days=days)
    OUTLOOKS.put(store, updated)
    return [updated]


def _days(store: Store, forecast: Forecast) -> Iterator[DayOutlook]:
    first, last = forecast.dates[0], forecast.dates[-1]
    shapes = {shape.date: shape for shape in SHAPES.between(store, first, last)}
    for plan in PLANS.between(store, first - LONGEST_HORIZON, last):
        if plan.settings.period_minutes != forecast.period_minutes:
            continue
        terms = Terms.of(plan.settings)
        for index, date in enumerate(plan.dates):
            if first <= date <= last:
                shape = shapes.get(date) or ShapeUpdated(division=store.division, date=date)
                rostered, present = attendance(plan.schedule, index, shape)
                # The absences already reported are part of the day's usual number, not on top of it.
                to_come = max(plan.absence_rates[weekday(date)] * rostered - (rostered - present), 0)
                seen = outlook(
                    terms,
                    forecast,
                    date,
                    declared=shape.minutes,
                    known_duties=shape.known_duties,
                    available=present,
                    absence_rate=min(to_come / max(present, 1), 1),
                )
                yield DayOutlook(
                    date=date,
                    cancelled_hours=seen.cancelled_hours,
                    chance=seen.chance,
                    short=seen.operators_short,
                )
