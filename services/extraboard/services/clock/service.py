"""The clock. It counts days, not hours, so clock changes and downtime neither skip nor repeat one."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path

import sqlalchemy as sa

from extraboard.domain import wording
from extraboard.domain.calendar import DAY, Calendar, cutoff_day, days_between
from extraboard.domain.calendar_changes import succeeding
from extraboard.domain.record import Record
from extraboard.events.absences import DayClosed
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.envelope import Data, Event
from extraboard.events.lineups import LineupDue
from extraboard.events.shapes import HistorySettled
from extraboard.events.triggers import MarkupDue
from extraboard.runtime.editions import Editions
from extraboard.runtime.service import Concern, Reopening, Service, Store
from extraboard.runtime.settings_editions import SettingsEditions
from extraboard.runtime.shelf import Shelf


class ClockState(Record):
    """A division has one once its history is in."""

    closed_through: dt.date | None = None
    lineups_through: dt.date | None = None
    """The last day whose lineup has been due."""
    last_call: MarkupDue | None = None


TABLES = sa.MetaData()
SETTINGS = SettingsEditions(TABLES, "clock_settings")
ROSTERS = Editions(TABLES, "clock_rosters", RosterUpdated)
STATE = Shelf(TABLES, "clock_hands", ClockState)


def start(store: Store, event: Event[HistorySettled]) -> None:
    if STATE.get(store) is None:
        STATE.put(store, ClockState())


def tick(store: Store) -> Iterator[Data]:
    state, present = STATE.get(store), SETTINGS.in_force(store, store.now.date())
    if state is None or present is None:
        return
    calendar = present.edition.settings.calendar
    today = calendar.day_of(store.now)
    last_call = state.last_call
    if last_call and (mended := _overtaken(store, last_call, today)):
        yield mended  # the clock goes on when it comes back
        return
    first = state.closed_through + DAY if state.closed_through else _first_to_close(calendar, today)
    lined_up = state.lineups_through or _last_lineup_passed(store, state, today)
    for day in days_between(first, today):
        while lined_up <= day and (due := _lineup_due(store, lined_up + DAY)) is not None:
            yield from due
            lined_up += DAY
        if day < today:
            yield from (closing := list(_close(store, day)))
            last_call = closing[-1] if isinstance(closing[-1], MarkupDue) else last_call
    ticked = ClockState(closed_through=max(first, today) - DAY, lineups_through=lined_up, last_call=last_call)
    if ticked != state:
        STATE.put(store, ticked)


def _overtaken(store: Store, call: MarkupDue, today: dt.date) -> DivisionConfigured | None:
    """A change of calendar that was sent before a cutoff, but came after it, has to wait for the next."""
    start = call.horizon_start
    used, present = (
        SETTINGS.named(store, call.settings_event, start),
        SETTINGS.named(store, None, max(start, today)),
    )
    if used is None or present is None:
        return None
    then, now = used.settings.calendar, present.settings.calendar
    same_days = now.horizon_of(start) == start and now.days_of(start) == then.days_of(start)
    # Without spells, another start is the correction of a new division's zone.
    if same_days and (not now.spells or now.start_of(start) == then.start_of(start)):
        return None
    wanted = present.settings.on(dt.date.max).model_copy(update={"calendars": ()})
    return present.model_copy(update={"settings": succeeding(used.settings, wanted, start, not_before=start)})


def concerns(store: Store) -> Iterator[Concern]:
    present = SETTINGS.in_force(store, store.now.date())
    for spell in present.edition.settings.calendars if present else ():
        if spell.since > store.now.date():
            message = (
                f"From {spell.since}, days start at {spell.day_starts:%H:%M} in {spell.timezone}. "
                f"Horizons of {wording.count(spell.horizon_weeks, 'week')} run from {spell.first_horizon}."
            )
            if spell.since < spell.first_horizon:
                message += " One markup covers the days between."
            yield Concern("calendar_changing", message, f"{message} Earlier days stay as they are.")


def _last_lineup_passed(store: Store, state: ClockState, today: dt.date) -> dt.date:
    """A new division lacks today's lineup. One from before there were lineups starts at its next posting."""
    if state.closed_through is None:
        return today - DAY
    return today if _lineup_due(store, today + DAY) is None else today + DAY


def _lineup_due(store: Store, day: dt.date) -> list[LineupDue] | None:
    """None before its time, and empty if the day is to have no lineup."""
    edition = SETTINGS.in_force(store, day)
    assert edition is not None
    settings = edition.edition.settings
    if store.now < settings.posting_time(day):
        return None
    if settings.lineup.method == "none" or day < settings.first_horizon:
        return []
    return [LineupDue(division=store.division, date=day, settings_event=edition.event_id)]


def closed_through(store: Store) -> dt.date | None:
    state = STATE.get(store)
    return state.closed_through if state else None


def _first_to_close(calendar: Calendar, today: dt.date) -> dt.date:
    """Yesterday, or the cutoff just gone if its horizon has not begun. Older history publishes nothing."""
    return min(today - DAY, cutoff_day(calendar.next_horizon(today)))


def _close(store: Store, day: dt.date) -> Iterator[Data]:
    """The events name the editions that the clock knew of, so that every service uses the same ones."""
    settings = SETTINGS.in_force(store, day + DAY)
    assert settings is not None
    yield DayClosed(division=store.division, date=day, settings_event=settings.event_id)

    calendar = settings.edition.settings.calendar
    horizon = calendar.next_horizon(day)
    if day == cutoff_day(horizon) and horizon >= calendar.first_horizon:
        yield _markup_due(store, horizon)


def _markup_due(store: Store, horizon: dt.date) -> MarkupDue:
    rules, roster = SETTINGS.in_force(store, horizon), ROSTERS.in_force(store, horizon)
    return MarkupDue(
        division=store.division,
        horizon_start=horizon,
        settings_event=rules.event_id if rules else None,
        roster_event=roster.event_id if roster else None,
    )


def reopen(store: Store, back: Reopening) -> list[MarkupDue]:
    """A markup that is really due may have been refused, as for a horizon that had ended."""
    state, present = STATE.get(store), SETTINGS.in_force(store, back.today)
    if state is None or state.closed_through is None or present is None:
        return []
    calendar = present.edition.settings.calendar
    calls = [
        _markup_due(store, start)
        for start in (calendar.horizon_of(back.today), calendar.next_horizon(back.today))
        if start >= calendar.first_horizon and cutoff_day(start) < back.today
    ]
    rewound = ClockState(
        closed_through=min(state.closed_through, back.closed_through),
        lineups_through=min(state.lineups_through or back.today, back.today - DAY),
        last_call=calls[-1] if calls else None,
    )
    STATE.put(store, rewound)
    return calls


SERVICE = Service(
    name="clock",
    tables=TABLES,
    migrations=Path(__file__).parent / "migrations",
    handlers={DivisionConfigured: SETTINGS.keep, RosterUpdated: ROSTERS.keep, HistorySettled: start},
    tick=tick,
    concerns=concerns,
    reopen=reopen,
)
