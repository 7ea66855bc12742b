"""Keeps posted lineups up to date: takes the calls as they were declared, and plays corrections again."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence

from extraboard.domain.calendar import DAY
from extraboard.domain.settings import Settings
from extraboard.events.desk import DispatchAnswered
from extraboard.events.envelope import Data, Event, digest
from extraboard.events.lineups import PiecesListed
from extraboard.planning.lineup import times
from extraboard.planning.lineup.dispatch import Dispatch
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.handing_out import witness
from extraboard.planning.lineup.hours import hours_of
from extraboard.planning.lineup.model import NEVER, minute_of
from extraboard.runtime.service import Store
from extraboard.services.lineups import failures, loading
from extraboard.services.lineups.tables import (
    DAYS,
    FACTS,
    HOURS,
    JOBS,
    KeptDay,
    KeptFacts,
    LineupJob,
    LineupsState,
    Need,
    Original,
    save,
    state_of,
)

_DAYS_AT_ONCE = 3
_LIVE_WITHIN_MINUTES = 5
_CATCHING_UP_MINUTES = 15


def take_pieces(store: Store, events: Sequence[Event[PiecesListed]]) -> Iterator[Data]:
    now, dates = minute_of(store.now), {event.data.date for event in events}
    live = now - state_of(store).witnessed <= _LIVE_WITHIN_MINUTES
    before = {kept.date: kept for kept in FACTS.some(store, dates)}
    posted = {kept.day.lineup.date: kept for kept in DAYS.some(store, dates)}
    after = dict(before)
    for listed in sorted((event.data for event in events), key=lambda listed: listed.revision):
        old = after.get(date := listed.date) or KeptFacts(date=date, revision=-1, facts=Facts())
        if listed.revision >= old.revision:
            # People have planned around work that is withdrawn under their eyes. Any other never was.
            seen = live and date in posted and now < posted[date].day.lineup.closes
            facts = old.facts.revised(Facts.of(listed), now if seen else None)
            after[date] = KeptFacts(date=date, revision=listed.revision, facts=facts)
    FACTS.put_all(store, after)
    for date, kept in posted.items():
        note_facts(store, kept, before[date].facts if date in before else Facts(), after[date].facts)
    return work_off(store)


def note_facts(store: Store, kept: KeptDay, old: Facts, new: Facts) -> None:
    """Notes what a posted day needs, now that its facts have changed."""
    date, clock = kept.day.lineup.date, kept.day.lineup.clock
    if old.up_to(clock - 1) != new.up_to(clock - 1):
        if kept.original is None and date not in state_of(store).needs and not old.calls(clock, NEVER - 1):
            original = Original(facts=_digest(old), day=kept.day)
            DAYS.put(store, kept.model_copy(update={"original": original}), date)
        note(store, [date], "rewind")
    elif old.up_to(clock) != new.up_to(clock) or old.open_duties != new.open_duties:
        note(store, [date], "update")
    _note_next_call(store, date, new, clock)


def note(store: Store, dates: Iterable[dt.date], need: Need) -> None:
    needs = state_of(store).needs
    save(store, needs=needs | {date: need for date in dates if needs.get(date) != "rewind"})


def _note_next_call(store: Store, date: dt.date, facts: Facts, clock: int) -> None:
    others = {other: at for other, at in state_of(store).next_calls.items() if other != date}
    calls = facts.calls(clock, NEVER - 1)
    save(store, next_calls=others | ({date: min(calls)} if calls else {}))


def posting_minute(store: Store, settings: Settings, date: dt.date) -> int:
    """Now. If the day has already begun, the lineup is the one that would have been posted on time."""
    now = int(store.now.timestamp() // 60)
    return now if now < times.bounds(settings.calendar, date)[0] else times.posting_minute(settings, date)


def _until(store: Store, state: LineupsState, settings: Settings) -> int:
    """When catching up, no call is taken before a posting that came first."""
    now = minute_of(store.now)
    due = sorted({*state.due, *_about_to_be_due(store, state)})
    begun = (date for date in due if settings.calendar.start_of(date) <= store.now)
    date = next((date for date in begun if loading.markup_on(store, date)), None)
    return now if date is None else posting_minute(store, settings, date)


def _about_to_be_due(store: Store, state: LineupsState) -> list[dt.date]:
    """After downtime the calls are read first, and only then does the clock ask for what it missed."""
    if not (_was_away(store, state) or minute_of(store.now) < state.catching_up_until):
        return []
    following = {date + DAY for date in (*state.needs, *state.next_calls)} - state.failed.keys()
    return [date for date in following if HOURS.get(store, date) is None]


def _was_away(store: Store, state: LineupsState) -> bool:
    return 0 < state.witnessed < minute_of(store.now) - _LIVE_WITHIN_MINUTES


def waiting(store: Store) -> tuple[list[dt.date], int]:
    """The posted days that have something to take in, and up to which minute."""
    state = state_of(store)
    if state.settings is None or not (state.needs or state.next_calls):
        return [], 0
    until = _until(store, state, state.settings)
    return sorted({*state.needs, *(date for date, at in state.next_calls.items() if at <= until)}), until


def work_off(store: Store) -> Iterator[Data]:
    """A few days, the latest first as people are waiting for those. A job does any others."""
    yield from _post_unapproved(store)
    dates, until = waiting(store)
    if len(dates) > _DAYS_AT_ONCE and JOBS.count(store) <= 1:
        JOBS.add(store, LineupJob(), rank="~")
    if not (dates := dates[-_DAYS_AT_ONCE:]):
        return
    state = state_of(store)
    assert state.settings is not None
    dispatch = loading.load(store, state.settings, dates)
    needs = {date: state.needs[date] for date in dates if date in state.needs}
    over = {date for date in dates if dispatch.days[date].lineup.closes <= until}
    for date in needs:
        if (needs[date] == "rewind" or date in over) and not (
            date in over and _restored(store, dispatch, date, needs[date])
        ):
            dispatch.rewind(date)
    dispatch.advance(until)
    for date in dates:
        if date in needs and date not in over:
            dispatch.update(date, until)
        # A change of pins or of the markup outdates the original, as does a day that is still going on.
        outdated = date not in over or needs.get(date) == "update"
        yield from loading.keep(store, dispatch, date, **({"original": None} if outdated else {}))
        _note_next_call(store, date, dispatch.facts.get(date, Facts()), dispatch.days[date].lineup.clock)
    save(store, needs={date: need for date, need in state.needs.items() if date not in dates})


def _restored(store: Store, dispatch: Dispatch, date: dt.date, need: Need) -> bool:
    """Played again, a day may come out a little differently, as its neighbors have moved on since."""
    kept = DAYS.get(store, date)
    original = kept.original if kept and need == "rewind" else None
    if original is None or original.facts != _digest(dispatch.facts.get(date, Facts())):
        return False
    dispatch.days[date], dispatch.hours[date] = original.day, hours_of(original.day.lineup)
    return True


def _digest(facts: Facts) -> str:
    standing = sorted(facts.pieces_at(NEVER - 1).values()), sorted(facts.absences_at(NEVER - 1))
    return digest(repr((standing, facts.open_duties)))


def tick(store: Store) -> Iterator[Data]:
    """Once a minute, fixes the work that is under way."""
    now, state = minute_of(store.now), state_of(store)
    if state.settings is None or now == state.witnessed:
        return
    if _was_away(store, state):
        save(store, catching_up_until=now + _CATCHING_UP_MINUTES)
    yield from failures.try_again(store)
    yield from work_off(store)
    today = state.settings.calendar.day_of(store.now)
    for kept in DAYS.between(store, today - DAY, today + DAY):
        yield from _witness(store, state.settings, kept, now)
    save(store, witnessed=now)


def _witness(store: Store, settings: Settings, kept: KeptDay, now: int) -> Iterator[Data]:
    lineup = kept.day.lineup
    shifts = lineup.shifts[:]
    is_news = witness(lineup, now, at_once=kept.day.method == "rotation" and not kept.is_draft)
    if lineup.shifts != shifts:
        dispatch = loading.load(store, settings, [lineup.date])
        dispatch.days[lineup.date] = kept.day
        yield from loading.keep(store, dispatch, lineup.date)
    elif is_news:
        DAYS.put(store, kept, lineup.date)


def _post_unapproved(store: Store) -> Iterator[Data]:
    """People cannot work without a lineup, so a draft goes up when its day begins."""
    state = state_of(store)
    for date in state.drafts:
        if state.settings and state.settings.calendar.start_of(date) <= store.now:
            yield from loading.keep(store, loading.load(store, state.settings, [date]), date, is_draft=False)
            yield DispatchAnswered(
                division=store.division,
                request=f"post {date}",
                date=date,
                author="the clock",
                done=True,
                message="Posted the draft: its day began, and nobody had approved it.",
            )
