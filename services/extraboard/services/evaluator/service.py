"""The handlers of the evaluator. Each stores what it heard, then scores again whatever that touches."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from extraboard.domain.calendar import DAY, LONGEST_HORIZON, days_between
from extraboard.domain.stretches import differing
from extraboard.events.envelope import Data, Event
from extraboard.events.lineups import LineupChanged, LineupDrafted, LineupPublished, LineupVersion
from extraboard.events.markups import MarkupPublished
from extraboard.events.scenarios import ScenariosPublished
from extraboard.events.scores import DayScored, HorizonScored
from extraboard.events.shapes import DaySettled, HistorySettled, ShapeUpdated
from extraboard.runtime.revised import keep_highest
from extraboard.runtime.service import InBulk, Reopening, Service, Store
from extraboard.services.evaluator import ahead, alerts, outlook
from extraboard.services.evaluator.lineup_figures import figures_of
from extraboard.services.evaluator.scoring import score_day, score_horizon
from extraboard.services.evaluator.tables import (
    DAYS,
    DIVISIONS,
    HORIZONS,
    LINEUPS,
    PLANS,
    SCENARIOS,
    SHAPES,
    TABLES,
    EvaluatorState,
    PlannedHorizon,
    plans_between,
)

Score = TypeVar("Score", DayScored, HorizonScored)

_REVIEW_EVERY = dt.timedelta(minutes=5)
_LOOK_AHEAD_EVERY = dt.timedelta(seconds=30)


def take_shapes(store: Store, events: Sequence[Event[ShapeUpdated]]) -> Iterator[Data]:
    keep_highest(store, SHAPES, [(event.data.date, event.data) for event in events])
    before = DIVISIONS.get(store) or EvaluatorState()
    through = max(before.shapes_through or 0, *(event.data.revision for event in events))
    return _rescore(store, _update(store, shapes_through=through), {event.data.date for event in events})


def take_marker(store: Store, event: Event[DaySettled | HistorySettled]) -> Iterator[Data]:
    marker, before = event.data, DIVISIONS.get(store) or EvaluatorState()
    days = differing(before.known_days, marker.known_days)
    changes: dict[str, object] = {"settings": marker.settings, "known_days": marker.known_days}
    has_lineups = marker.settings.lineup.method != "none"
    changes["lineups_since"] = (before.lineups_since or store.now) if has_lineups else None
    if isinstance(marker, HistorySettled) and marker.silent_days is not None:
        changes["silent_days"] = marker.silent_days
    if isinstance(marker, DaySettled) and (before.last_closed is None or marker.date > before.last_closed):
        days.update(days_between(before.last_closed or marker.date - 366 * DAY, marker.date))
        first_closed = before.first_closed or marker.date
        changes |= {
            "first_closed": first_closed,
            "last_closed": marker.date,
            "silent_days": marker.silent_days,
        }
    division = _update(store, **changes)
    yield from _rescore(store, division, days)
    yield from alerts.review(store, division)


def take_markup(store: Store, event: Event[MarkupPublished]) -> Iterator[Data]:
    markup = event.data
    before = PLANS.get(store, markup.horizon_start)
    effective_from = (before.effective_from if before else {}) | {markup.version: markup.effective_from}
    if before and before.version > markup.version:  # sent again out of order
        plan = before.model_copy(update={"effective_from": effective_from})
    else:
        plan = PlannedHorizon(
            horizon_start=markup.horizon_start,
            settings=markup.briefing.settings,
            effective_from=effective_from,
            schedule=markup.schedule,
            trial=markup.trial,
            absence_rates=markup.briefing.absence.mean,
            faults=alerts.faults_of(markup),
        )
    PLANS.put(store, plan, markup.horizon_start)
    division = _update(store, markup_heard_at=store.now)
    yield from _rescore(store, division, plan.dates)
    yield from alerts.review(store, division)


def take_lineups(store: Store, events: Sequence[Event[LineupVersion]]) -> Iterator[Data]:
    figures = [figures_of(event.data) for event in events]
    keep_highest(store, LINEUPS, [(each.date, each) for each in figures])
    division = _update(store)
    yield from _rescore(store, division, {each.date for each in figures})
    if ahead.is_live(store, division):
        yield from ahead.review(store, division)


def take_scenarios(store: Store, events: Sequence[Event[ScenariosPublished]]) -> None:
    daily = [*SCENARIOS.all(store), *(event.data for event in events if event.data.request is None)]
    if daily:
        SCENARIOS.put(store, max(daily, key=lambda scenarios: scenarios.as_of))
        _update(store)


def tick(store: Store) -> Iterator[Data]:
    """The outlook and the alerts follow a change here and not at each event, so that a backlog costs one."""
    if (division := DIVISIONS.get(store)) is None:
        return

    def is_due(last: dt.datetime | None, every: dt.timedelta) -> bool:
        return division.outlook_is_stale or last is None or abs(store.now - last) >= every

    done: dict[str, object] = {}
    if division.outlook_is_stale:
        yield from outlook.update(store, division)
    if is_due(division.looked_ahead_at, _LOOK_AHEAD_EVERY):
        done["looked_ahead_at"] = store.now
        yield from ahead.review(store, division)
    if is_due(division.reviewed_at, _REVIEW_EVERY):
        done["reviewed_at"] = store.now
        yield from alerts.review(store, division)
    if done:
        _update(store, outlook_is_stale=False, **done)


def reopen(store: Store, back: Reopening) -> Iterator[Data]:
    before = DIVISIONS.get(store) or EvaluatorState()
    if before.last_closed is None or before.last_closed <= back.closed_through:
        return
    SCENARIOS.remove(store, "")
    LINEUPS.remove_from(store, back.next_lineup)
    division = _update(
        store,
        first_closed=before.first_closed and min(before.first_closed, back.closed_through + DAY),
        last_closed=back.closed_through,
        lineups_since=before.lineups_since and min(before.lineups_since, store.now),
        markup_heard_at=before.markup_heard_at and min(before.markup_heard_at, store.now),
    )
    scored = DAYS.between(store, back.closed_through + DAY, dt.date.max)
    yield from _rescore(store, division, (score.date for score in scored))


def _update(store: Store, **changes: object) -> EvaluatorState:
    division = (DIVISIONS.get(store) or EvaluatorState()).model_copy(
        update={"outlook_is_stale": True} | changes
    )
    DIVISIONS.put(store, division)
    return division


def _rescore(store: Store, division: EvaluatorState, days: Iterable[dt.date]) -> Iterator[Data]:
    if not (touched := set(days)):
        return
    plans = plans_between(store, division, min(touched) - LONGEST_HORIZON, max(touched))
    # After a change of cycle two horizons may share days, and the later one has them.
    owners = {date: plan.horizon_start for plan in plans for date in plan.dates if date in touched}
    for plan in plans:
        if dates := [date for date in plan.dates if owners.get(date) == plan.horizon_start]:
            yield from _rescore_plan(store, division, plan, dates)


def _rescore_plan(
    store: Store, division: EvaluatorState, plan: PlannedHorizon, dates: list[dt.date]
) -> Iterator[Data]:
    shapes = {shape.date: shape for shape in SHAPES.some(store, dates)}
    scores = {score.date: score for score in DAYS.some(store, plan.dates)}
    lineups = {each.date: each for each in LINEUPS.some(store, dates) if not each.is_draft}
    changed = {}
    for date in dates:
        if date in shapes or date in scores or (division.last_closed and date <= division.last_closed):
            shape = shapes.get(date) or ShapeUpdated(division=store.division, date=date)
            if score := _revised(score_day(plan, shape, division, lineups.get(date)), scores.get(date)):
                changed[date] = score
    DAYS.put_all(store, changed)
    yield from changed.values()

    own = [
        score for _, score in sorted((scores | changed).items()) if score.horizon_start == plan.horizon_start
    ]
    if summed := _revised(score_horizon(store.division, plan, own), HORIZONS.get(store, plan.horizon_start)):
        HORIZONS.put(store, summed, plan.horizon_start)
        yield summed


def _revised(score: Score, before: Score | None) -> Score | None:
    """The score under its next revision, or None if it says nothing new."""
    revision = before.revision if before else 0
    if score.model_copy(update={"revision": revision}) == before:
        return None
    return score.model_copy(update={"revision": revision + 1})


_LINEUPS = InBulk(take_lineups)

SERVICE = Service(
    name="evaluator",
    tables=TABLES,
    migrations=Path(__file__).parent / "migrations",
    handlers={
        ShapeUpdated: InBulk(take_shapes),
        DaySettled: take_marker,
        HistorySettled: take_marker,
        MarkupPublished: take_markup,
        LineupDrafted: _LINEUPS,
        LineupPublished: _LINEUPS,
        LineupChanged: _LINEUPS,
        ScenariosPublished: InBulk(take_scenarios),
    },
    tick=tick,
    reopen=reopen,
)
