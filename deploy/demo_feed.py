"""Feeds a live system one synthetic division: some months of history, then each absence as it is declared.

It keeps no state. Started again, it sends the same events, and they change nothing.
"""

import datetime as dt
import signal
import sys
import time
from collections.abc import Iterator
from functools import lru_cache

from extraboard.domain.calendar import DAY, cutoff_day, days_between
from extraboard.domain.errors import InputError, NoResult
from extraboard.events.absences import AbsenceReported, DayClosed, HistoryLoaded
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.envelope import Data, Event, announce
from extraboard.events.lineups import LineupDue
from extraboard.events.triggers import MarkupDue
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.sending import send
from extraboard.study.world import World

DIVISION = "demo"
_FIRST_HORIZON = dt.date(2026, 1, 4)
_BOARD = 24
_HISTORY = 112 * DAY
_LONGEST_NOTICE = 42 * DAY
_PAUSE_SECONDS = 10

_GARAGE = World(_BOARD, _FIRST_HORIZON, _FIRST_HORIZON, _FIRST_HORIZON, name="Demo garage")
_CALENDAR = _GARAGE.settings.calendar


def _event(data: Data, at: dt.datetime) -> Event[Data]:
    return announce(data, "demo-feed", at)


@lru_cache(maxsize=8)
def _absences_of(horizon: dt.date) -> list[Event[Data]]:
    """Each horizon is a world of its own, so the feed never runs out."""
    last_day = _CALENDAR.days_of(horizon)[-1]
    world = World(_BOARD, horizon, last_day, _FIRST_HORIZON, moving=False, seed=horizon.toordinal())
    return [
        _event(
            AbsenceReported(**absence._asdict() | {"division": DIVISION, "id": f"{horizon}/{absence.id}"}),
            absence.declared_at,
        )
        for absence in world.absences()
    ]


def declared(after: dt.datetime, until: dt.datetime) -> list[Event[Data]]:
    days = days_between(_CALENDAR.day_of(after), _CALENDAR.day_of(until) + _LONGEST_NOTICE)
    horizons = sorted(set(map(_CALENDAR.horizon_of, days)))
    return [event for horizon in horizons for event in _absences_of(horizon) if after < event.time <= until]


def _closings(first: dt.date, last: dt.date) -> Iterator[Event[Data]]:
    """What the clock would have said, so that the horizon under way has a markup, lineups and scores."""
    for day in days_between(first, last):
        ended, horizon = _CALENDAR.end_of(day), _CALENDAR.next_horizon(day)
        if day >= _CALENDAR.horizon_of(last):
            yield _event(LineupDue(division=DIVISION, date=day), _GARAGE.settings.posting_time(day))
        yield _event(DayClosed(division=DIVISION, date=day), ended)
        if day == cutoff_day(horizon):
            yield _event(MarkupDue(division=DIVISION, horizon_start=horizon), ended)


def history(now: dt.datetime) -> list[Event[Data]]:
    yesterday = _CALENDAR.day_of(now) - DAY
    cutoff = cutoff_day(_CALENDAR.horizon_of(yesterday))
    since, founded = cutoff - _HISTORY, _CALENDAR.start_of(_FIRST_HORIZON)
    edition = {"division": DIVISION, "effective_from": _FIRST_HORIZON}
    past = [*declared(_CALENDAR.start_of(since), now), *_closings(cutoff, yesterday)]
    return [
        _event(DivisionConfigured(**edition, settings=_GARAGE.settings), founded),
        _event(RosterUpdated(**edition, reserves=_GARAGE.roster), founded),
        *sorted(past, key=lambda event: event.time),
        _event(HistoryLoaded(division=DIVISION, since=since, date=yesterday), now),  # starts the clock
    ]


def feed(deployment: Deployment) -> None:
    sent_until = None
    while True:
        now = dt.datetime.now(dt.UTC)
        try:
            if events := declared(sent_until, now) if sent_until else history(now):
                send(deployment, events)
                print(f"Sent {len(events):,} synthetic events of the division {DIVISION}.", flush=True)
            sent_until = now
        except NoResult as outage:
            print(f"Will try again: {outage}", file=sys.stderr, flush=True)
        time.sleep(_PAUSE_SECONDS)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        feed(Deployment.read())
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        pass
