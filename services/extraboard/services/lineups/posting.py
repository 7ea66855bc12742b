"""Posts each lineup that is due, as soon as its markup exists."""

import datetime as dt
import logging
from collections.abc import Iterator
from functools import partial

from extraboard.domain.calendar import DAY
from extraboard.domain.listing import LEARNED_FROM
from extraboard.events.envelope import Data, Event
from extraboard.events.lineups import MarkupsRequested, PiecesSettled
from extraboard.planning.lineup.day import LineupDay
from extraboard.planning.lineup.dispatch import Dispatch
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.hours import hours_of
from extraboard.runtime.jobs import JobStep, Task
from extraboard.runtime.service import Store
from extraboard.services.lineups import calls, failures, loading
from extraboard.services.lineups.tables import DAYS, HOURS, JOBS, LineupJob, save, state_of

log = logging.getLogger(__name__)

_DEADLINE_SECONDS = 300
_MADE_UP_FOR = 60 * DAY
"""A day that is still without a markup after so long gets no lineup."""


def take_due(store: Store, event: Event[PiecesSettled]) -> Iterator[Data]:
    date, state = event.data.date, state_of(store)
    if date in state.due or HOURS.get(store, date) or event.data.settings.lineup.method == "none":
        return
    due = [day for day in state.due if day >= date - _MADE_UP_FOR or loading.markup_on(store, day)]
    save(store, settings=event.data.settings, due=tuple(sorted([*due, date])), asked_for_markups=True)
    if loading.markup_on(store, date):
        queue(store, date)
    elif not state.asked_for_markups:  # it may have been published before this service was there to hear it
        yield MarkupsRequested(division=store.division, since=date)


def queue(store: Store, date: dt.date) -> None:
    JOBS.add(store, LineupJob(post=date), rank=str(date))


def step(store: Store, job: LineupJob) -> JobStep:
    date, state = job.post, state_of(store)
    if date is None or date not in state.due or state.settings is None or not loading.markup_on(store, date):
        return calls.work_off(store)
    if calls.waiting(store)[0]:  # the day before has to be right first
        queue(store, date)
        return calls.work_off(store)
    settings = state.settings
    if job.last_attempt:
        settings = settings.model_copy(
            update={"lineup": settings.lineup.model_copy(update={"method": "rotation"})}
        )
    dispatch = loading.load(store, settings, [date], LEARNED_FROM)
    work = partial(dispatch.post, date, calls.posting_minute(store, settings, date))
    return Task(
        work, _DEADLINE_SECONDS, partial(_finish, _basis(dispatch, date), dispatch), partial(_give_up, date)
    )


def _basis(dispatch: Dispatch, date: dt.date) -> object:
    """What a posting rests on, apart from the day's own facts."""
    return dispatch.hours.get(date - DAY), dispatch.boards.get(date), dispatch.pins, dispatch.hold_downs


def _finish(basis: object, used: Dispatch, store: Store, day: LineupDay) -> Iterator[Data]:
    date = day.lineup.date
    present = loading.load(store, used.settings, [date])
    if _basis(present, date) != basis:
        queue(store, date)
        return
    if (live := state_of(store).witnessed) >= day.lineup.opens:  # a replay is never live
        day.made_late = live
    used.days[date], used.hours[date] = day, hours_of(day.lineup)
    is_draft = used.settings.lineup.require_approval and store.now < used.settings.calendar.start_of(date)
    yield from loading.keep(store, used, date, is_draft=is_draft)
    _no_longer_due(store, date)
    yield from failures.forget(store, date)
    kept = DAYS.get(store, date)
    assert kept is not None
    calls.note_facts(store, kept, used.facts.get(date, Facts()), present.facts.get(date, Facts()))
    yield from calls.work_off(store)


def _give_up(date: dt.date, store: Store, reason: str) -> Iterator[Data]:
    log.error("no lineup could be made for %s: %s", date, reason, extra={"division": store.division})
    _no_longer_due(store, date)
    yield from failures.note(store, date, reason)
    yield from calls.work_off(store)


def abandon(store: Store, job: LineupJob, reason: str) -> Iterator[Data]:
    if job.post:
        _no_longer_due(store, job.post)
        yield from failures.note(store, job.post, reason)


def _no_longer_due(store: Store, date: dt.date) -> None:
    save(store, due=tuple(day for day in state_of(store).due if day != date))
