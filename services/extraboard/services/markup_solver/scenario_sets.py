"""Keeps the scenario sets that a markup may need, and picks the one that it may use."""

import datetime as dt
from dataclasses import dataclass

from extraboard.domain.calendar import DAY, cutoff_day, weekday
from extraboard.domain.settings import Settings
from extraboard.events.envelope import Event, digest
from extraboard.events.scenarios import ScenariosPublished
from extraboard.runtime.service import Store
from extraboard.services.markup_solver.tables import SCENARIOS, MarkupJob

_ANSWER = "answer/"
_PATIENCE = 15
"""Grace periods to wait for an answer, since a backlog of absences may stand in front of the request."""


@dataclass(frozen=True)
class Choice:
    scenarios: ScenariosPublished | None
    warning: str | None = None


def keep(store: Store, event: Event[ScenariosPublished]) -> None:
    """A handler. Of the daily sets, only the latest and those that could be a cutoff's are kept."""
    scenarios = event.data
    if scenarios.request:
        SCENARIOS.put(store, scenarios, _ANSWER + digest(scenarios.request))
        return
    latest = _closed_days(store)[-1:]
    SCENARIOS.put(store, scenarios, scenarios.as_of)
    if latest and latest != [scenarios.as_of]:
        older = scenarios if scenarios.as_of < latest[0] else SCENARIOS.get(store, latest[0])
        if older and not _could_be_a_cutoffs(older):
            SCENARIOS.remove(store, older.as_of)


def _could_be_a_cutoffs(scenarios: ScenariosPublished) -> bool:
    """Such a set ends with a horizon, which is a whole number of weeks long."""
    return any(weekday(cutoff_day(day.date + DAY)) == weekday(scenarios.as_of) for day in scenarios.days[-1:])


def forget(store: Store, job: MarkupJob) -> None:
    """Once the job is done."""
    cutoff = cutoff_day(job.trigger.horizon_start)
    stale = [day for day in _closed_days(store)[:-1] if day < cutoff - 28 * DAY]
    SCENARIOS.remove(store, _ANSWER + digest(job.request), *stale)


def forget_after(store: Store, day: dt.date) -> None:
    SCENARIOS.remove(store, *(later for later in _closed_days(store) if later > day))


def latest(store: Store) -> ScenariosPublished | None:
    return next((SCENARIOS.get(store, day) for day in _closed_days(store)[-1:]), None)


def choose(
    store: Store, job: MarkupJob, settings: Settings, *, early: bool, grace: dt.timedelta
) -> Choice | None:
    """None means to wait, having asked for a set."""
    start, closed = job.trigger.horizon_start, _closed_days(store)
    cutoff, waited = cutoff_day(start), store.now - job.received_at
    exact = None if early else SCENARIOS.get(store, cutoff)
    if exact and _fits(exact, settings) and exact.days[-1].date >= settings.calendar.days_of(start)[-1]:
        return Choice(exact)

    answer = SCENARIOS.get(store, _ANSWER + digest(job.request))
    if answer and early:
        return Choice(answer)
    will_never_come = bool(closed) and closed[-1] >= cutoff
    if answer and (will_never_come or waited >= grace):
        return Choice(
            answer,
            f"This uses the latest absences instead of those known at the cutoff, {cutoff}, "
            "as is usual for a first markup or after downtime.",
        )
    if waited < _PATIENCE * grace or not job.scenarios_requested:
        return None
    stale = SCENARIOS.get(store, closed[-1]) if closed else None
    if stale and _fits(stale, settings):
        return Choice(
            stale, f"The scenarios of the cutoff, {cutoff}, were missing: this uses those of {stale.as_of}."
        )
    return Choice(None, "No scenarios came. Check that absence-ingest and scenarios are running.")


def _fits(scenarios: ScenariosPublished, settings: Settings) -> bool:
    return scenarios.period_minutes == settings.period_minutes


def _closed_days(store: Store) -> list[dt.date]:
    return [dt.date.fromisoformat(key) for key in SCENARIOS.keys(store) if not key.startswith(_ANSWER)]
