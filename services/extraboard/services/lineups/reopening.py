"""Withdraws the lineups that are not really due yet, and plays the others again up to the real time."""

import datetime as dt
from collections.abc import Iterator

from extraboard.events.envelope import Data
from extraboard.planning.lineup.model import minute_of
from extraboard.runtime.service import Reopening, Store
from extraboard.services.lineups import calls, failures
from extraboard.services.lineups.tables import DAYS, HOURS, save, state_of


def reopen(store: Store, back: Reopening) -> Iterator[Data]:
    first, now, state = back.next_lineup, minute_of(store.now), state_of(store)
    early = {kept.day.lineup.date: kept.version for kept in DAYS.between(store, first, dt.date.max)}
    DAYS.remove_from(store, first)
    HOURS.remove_from(store, first)
    save(
        store,
        withdrawn={date: last for date, last in state.withdrawn.items() if date >= back.today} | early,
        due=tuple(date for date in state.due if date < first),
        drafts=tuple(date for date in state.drafts if date < first),
        needs={date: need for date, need in state.needs.items() if date < first},
        next_calls={date: at for date, at in state.next_calls.items() if date < first},
        witnessed=min(state.witnessed, now),
        catching_up_until=0,
    )
    for date in state.failed:
        if date >= first:
            yield from failures.forget(store, date)
    for kept in DAYS.between(store, back.closed_through, first):
        day = kept.day
        if max(day.lineup.clock, day.lineup.witnessed) > now:
            day.lineup.witnessed, day.posted_at = min(day.lineup.witnessed, now), min(day.posted_at, now)
            day.made_late = day.made_late and min(day.made_late, now)
            DAYS.put(store, kept.model_copy(update={"original": None}), day.lineup.date)
            calls.note(store, [day.lineup.date], "rewind")
    yield from calls.work_off(store)
