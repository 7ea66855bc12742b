"""A lineup that could not be made raises an alert, and is tried again until its day is over."""

import datetime as dt
from collections.abc import Iterator

from extraboard.domain import wording
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.runtime.service import Store
from extraboard.services.lineups.tables import JOBS, LineupJob, save, state_of

_KIND = "lineup_failed"
_TRY_AGAIN_AFTER = dt.timedelta(minutes=5)


def note(store: Store, date: dt.date, reason: str) -> Iterator[AlertRaised]:
    state = state_of(store)
    save(store, failed=state.failed | {date: store.now})
    if date not in state.failed:
        yield AlertRaised(
            **_alert(store, date),
            day=date,
            severity="critical",
            message=f"The lineup for {wording.date(date)} could not be made: {reason[:1500].rstrip('.')}. "
            "It is tried again every five minutes. The log of the lineups service has more.",
        )


def forget(store: Store, date: dt.date) -> Iterator[AlertCleared]:
    if date in (failed := state_of(store).failed):
        save(store, failed={day: time for day, time in failed.items() if day != date})
        yield AlertCleared(**_alert(store, date))


def try_again(store: Store) -> Iterator[AlertCleared]:
    state = state_of(store)
    for date, time in state.failed.items():
        if state.settings is None or date in state.due:
            continue
        if state.settings.calendar.end_of(date) <= store.now:
            yield from forget(store, date)
        elif store.now - time >= _TRY_AGAIN_AFTER:
            save(store, due=tuple(sorted([*state_of(store).due, date])))
            JOBS.add(store, LineupJob(post=date), rank=str(date))


def _alert(store: Store, date: dt.date) -> dict[str, object]:
    settings = state_of(store).settings
    today = settings.calendar.day_of(store.now) if settings else date
    return {"division": store.division, "alert": f"{_KIND}-{date}", "kind": _KIND, "date": today}
