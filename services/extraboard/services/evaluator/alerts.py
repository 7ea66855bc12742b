"""Alerts about closed days, the feed and the markups."""

import datetime as dt
from collections.abc import Container, Iterator, Sequence

from extraboard.domain import wording
from extraboard.domain.calendar import DAY, LONGEST_HORIZON, cutoff_day
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import holds
from extraboard.events.alerts import AlertChange
from extraboard.events.markups import Markup
from extraboard.events.scores import DayScored
from extraboard.planning.evaluation import drift
from extraboard.runtime.service import Store
from extraboard.services.evaluator import ahead
from extraboard.services.evaluator.raising import Cause, reconcile
from extraboard.services.evaluator.tables import (
    ALERTS,
    DAYS,
    SHAPES,
    Alerts,
    EvaluatorState,
    PlannedHorizon,
    plans_between,
)

_LATE_AFTER = dt.timedelta(hours=2)
_BAD_DAY_SHOWN = 3 * DAY
_BAD_DAY_DUTIES = 3


def faults_of(markup: Markup) -> dict[str, str]:
    """Messages, by the kind of alert that the markup calls for while it is in force or still ahead."""
    name = f"The markup for {markup.horizon_start}"
    faults = {}
    has_no_proof_to_give = markup.briefing.signup or (markup.briefing.settings.kinds and markup.expected)
    unproven = markup.hit_time_limit or (markup.status != "optimal" and not has_no_proof_to_give)
    if markup.origin != "posted" and unproven:
        faults["markup_unproven"] = f"{name} is not proven best: {_why_unproven(markup)}."
    if markup.short_handed:
        faults["markup_short_handed"] = f"{name} is short-handed: the board is too small for its work."
    if markup.broken_rules and markup.origin != "posted":
        faults["markup_breaks_rule"] = f"{name} breaks a rule. {markup.broken_rules[0].message}"[:2000]
    return faults


def _why_unproven(markup: Markup) -> str:
    if markup.expected is None:
        return "there was no history to forecast from, so its patterns are spread evenly"
    if markup.gap is None:
        return "the solver failed or had too little time, so its plan is a rough one"
    stop = "ran out of time" if markup.hit_time_limit else "stopped"
    return f"the solver {stop} with a gap of {markup.gap:.2%}"


def review(store: Store, division: EvaluatorState) -> list[AlertChange]:
    if division.settings is None:
        return []
    before = ALERTS.get(store) or Alerts()
    today = division.settings.calendar.day_of(store.now)
    last = division.last_closed or today - DAY
    plans = plans_between(store, division, last - drift.LOOKBACK_DAYS * DAY - LONGEST_HORIZON, dt.date.max)
    causes = [
        *_drift_causes(store, division, plans, last, before.open),
        *_bad_days(store, plans, last),
        *_silence(division, division.settings, last),
        *_lateness(store, division, division.settings, plans),
        *_faults(plans, last),
    ]
    return reconcile(store, causes, min(last + DAY, today), lambda kind: kind not in ahead.KINDS)


def _drift_causes(
    store: Store,
    division: EvaluatorState,
    plans: Sequence[PlannedHorizon],
    last: dt.date,
    raised: Container[str],
) -> Iterator[Cause]:
    expectations = [plan.schedule.expectation for plan in plans if plan.schedule.expectation]
    expected = {day.date: day for expectation in expectations for day in expectation.days}
    recent = DAYS.between(store, last - (drift.LOOKBACK_DAYS - 1) * DAY, last)
    scores = [day for day in recent if day.date in expected and not day.unknown]
    if not scores:
        return
    before = _days_before(store, division, len(plans[-1].dates) * DAY, [day.date for day in scores])
    days = [drift.ClosedDay(expected[day.date], day.realized, before[day.date]) for day in scores]
    for kind, finding in drift.findings(days, raised).items():
        stretch = [day for day in scores if day.date >= finding.since]
        if kind == "cancelled_above_band":
            worst = max(stretch, key=lambda day: (day.realized.cancelled_hours, day.date))
            yield Cause(kind, finding.message, "critical", day=worst.date, one_of_many=False)
        else:
            yield Cause(kind, finding.message, horizon=stretch[-1].horizon_start, one_of_many=False)


def _bad_days(store: Store, plans: Sequence[PlannedHorizon], last: dt.date) -> Iterator[Cause]:
    """One wild day proves no drift, and may be lost in a week's band. It is still news."""
    by_start = {plan.horizon_start: plan for plan in plans}
    for day in DAYS.between(store, last - _BAD_DAY_SHOWN + DAY, last):
        if day.unknown or not (plan := by_start.get(day.horizon_start)) or not (figures := _loss(plan, day)):
            continue
        verb, hours, expected, high = figures
        if hours - high >= max(high, _BAD_DAY_DUTIES * plan.settings.duties.guarantee_hours):
            message = (
                f"On {wording.date(day.date)}, {wording.number(hours)} h {verb}, against "
                f"{wording.number(expected)} expected and a band up to {wording.number(high)}."
            )
            yield Cause("day_above_band", message, day=day.date, hours=hours)


def _loss(plan: PlannedHorizon, day: DayScored) -> tuple[str, float, float, float] | None:
    """Like against like: under the lineup where both sides have that, and else at best."""
    if day.uncovered_hours is not None and (likely := day.expected_uncovered):
        return "went uncovered", day.uncovered_hours, likely.hours, likely.high
    if (expectation := plan.schedule.expectation) is None:
        return None
    expected = expectation.days[(day.date - plan.horizon_start).days]
    at_best = day.realized.cancelled_hours, expected.measures.cancelled_hours, expected.cancelled_hours.high
    return "could not have been covered", *at_best


def _days_before(
    store: Store, division: EvaluatorState, cycle: dt.timedelta, dates: Sequence[dt.date]
) -> dict[dt.date, dict[int, drift.PastWork]]:
    """For each date, its like in earlier horizons, of which as much was known at the cutoff."""
    backs, nothing = range(1, drift.PAST_HORIZONS + 1), drift.PastWork()
    work = {
        shape.date: drift.PastWork(shape.open_minutes / 60, shape.known_duties)
        for shape in SHAPES.between(store, dates[0] - backs[-1] * cycle, dates[-1] - cycle)
    }
    return {
        date: {
            back: work.get(day, nothing)
            for back in backs
            if holds(division.known_days, day := date - back * cycle)
        }
        for date in dates
    }


def _silence(division: EvaluatorState, settings: Settings, last: dt.date) -> Iterator[Cause]:
    if division.silent_days >= settings.silent_after_days:
        since = last - (division.silent_days - 1) * DAY
        yield Cause(
            "feed_silent", f"No word from the absence feed since {since}. Those days count as unknown."
        )


def _lateness(
    store: Store, division: EvaluatorState, settings: Settings, plans: Sequence[PlannedHorizon]
) -> Iterator[Cause]:
    """By the wall clock, so that it is noticed even when the clock service is the one that stopped."""
    calendar, published = settings.calendar, {plan.horizon_start for plan in plans}
    today = calendar.day_of(store.now)
    for start in (calendar.horizon_of(today), calendar.next_horizon(today)):
        ours = start >= settings.first_horizon and cutoff_day(start) >= (division.first_closed or today)
        # Where a dispatcher has to approve it, it is late on the last day before it begins.
        due = calendar.start_of(start - DAY) if settings.rules.require_approval else calendar.cutoff(start)
        if ours and start not in published and store.now > due + _LATE_AFTER:
            cure = (
                "Approve its draft." if settings.rules.require_approval else "Check the clock and the solver."
            )
            yield Cause("markup_late", f"The markup for {start} is not published. {cure}", "critical", start)


def _faults(plans: Sequence[PlannedHorizon], last: dt.date) -> Iterator[Cause]:
    for plan in plans:
        if plan.dates[-1] > last:
            yield from (
                Cause(kind, message, horizon=plan.horizon_start) for kind, message in plan.faults.items()
            )
