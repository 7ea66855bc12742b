"""Pins and hold-downs: the lists that are sent, and those made at the desk, each a list of its own."""

import datetime as dt
from collections.abc import Iterator

from extraboard.domain import wording
from extraboard.domain.calendar import DAY
from extraboard.domain.desk import StandingPin
from extraboard.domain.lineup import HANDED_OUT
from extraboard.domain.pins import ForDays
from extraboard.events.desk import DispatchRequested, PinsUpdated
from extraboard.events.envelope import Data, Event, digest
from extraboard.events.lineups import MOST_PINS, PinsListed
from extraboard.planning.lineup.model import Lineup, minute_of
from extraboard.runtime.service import Store
from extraboard.services.lineups import calls, loading
from extraboard.services.lineups.actions import Declined
from extraboard.services.lineups.tables import HOURS, PINS, KeptPins, save, state_of


def take_pins(store: Store, event: Event[PinsListed]) -> Iterator[Data]:
    key = digest(event.data.name)
    if (before := PINS.get(store, key)) and before.time > event.time:
        return
    PINS.put(store, KeptPins(time=event.time, listed=event.data), key)
    yield from apply_pins(store)


def apply_pins(store: Store) -> Iterator[Data]:
    revision = save(store, pins_revision=state_of(store).pins_revision + 1).pins_revision
    yield PinsUpdated(division=store.division, revision=revision, standing=_standing(store)[:MOST_PINS])
    if dates := _days_ahead(store):
        calls.note(store, dates, "update")
        yield from calls.work_off(store)


def change_pins(store: Store, asked: DispatchRequested) -> str:
    """Says what was done."""
    if asked.action == "lift":
        lifted = next((each for each in _standing(store) if each.list == asked.list), None)
        if lifted is None:
            raise Declined("It has been lifted already, or is over.")
        if not lifted.at_desk:
            raise Declined(f"It comes from the list {lifted.list}. Change it there.")
        PINS.remove(store, digest(lifted.list))
        return f"Lifted this: {lifted.words}"
    pin, hold_down = (asked.pin, None) if asked.action == "pin" else (None, asked.hold_down)
    name = f"desk {digest(asked.request)}"
    new = StandingPin(list=name, at_desk=True, author=asked.author, pin=pin, hold_down=hold_down)
    if _is_over(store, new.days):
        raise Declined("Those days are over.")
    if rival := next((each for each in _standing(store) if _clash(each, new)), None):
        raise Declined(f"{rival.words} {rival.author} set that; lift it first.")
    _check_handed_out(store, new)
    listed = PinsListed(
        division=store.division,
        name=name,
        pins=[pin] if pin else [],
        hold_downs=[hold_down] if hold_down else [],
        author=asked.author,
        reason=asked.reason,
    )
    PINS.put(store, KeptPins(time=store.now, listed=listed, at_desk=True), digest(name))
    return new.words


def _standing(store: Store) -> list[StandingPin]:
    found = []
    for kept in sorted(PINS.all(store), key=lambda kept: (not kept.at_desk, kept.time)):
        about = {"list": kept.listed.name, "at_desk": kept.at_desk, "author": kept.listed.author}
        found += [StandingPin(**about, pin=pin) for pin in kept.listed.pins]
        found += [StandingPin(**about, hold_down=hold_down) for hold_down in kept.listed.hold_downs]
    today = _today(store)
    return [each for each in found if (each.days.last_day or today) >= today]


def _today(store: Store) -> dt.date:
    settings = state_of(store).settings
    return settings.calendar.day_of(store.now) if settings else store.now.date() - DAY


def _is_over(store: Store, days: ForDays) -> bool:
    return days.last_day is not None and days.last_day < _today(store)


def _days_ahead(store: Store) -> list[dt.date]:
    """Days that are over stay as they were worked."""
    today = _today(store)
    return [kept.date for kept in HOURS.between(store, today, today + 7 * DAY)]


def _clash(old: StandingPin, new: StandingPin) -> bool:
    if not (old.days.holds_on(new.days.first_day) or new.days.holds_on(old.days.first_day)):
        return False
    if old.pin and new.pin:
        return old.at_desk and (old.pin.run, old.pin.absence) == (new.pin.run, new.pin.absence)
    return old.at_desk and bool(old.hold_down and new.hold_down) and old.days.reserve == new.days.reserve


def _check_handed_out(store: Store, new: StandingPin) -> None:
    """Tries it on a copy: it must undo nothing that someone has been told, or has decided."""
    settings, dates = state_of(store).settings, [day for day in _days_ahead(store) if new.days.holds_on(day)]
    if settings is None or not dates:
        return
    dispatch = loading.load(store, settings, dates)
    dispatch.pins = [*dispatch.pins, *filter(None, [new.pin])]
    dispatch.hold_downs = [*dispatch.hold_downs, *filter(None, [new.hold_down])]
    for date, day in dispatch.days.items():
        told = _held(day.lineup, HANDED_OUT)
        dispatch.update(date, minute_of(store.now))
        if lost := sorted(told - _held(day.lineup)):
            reserve, work, _ = lost[0]
            raise Declined(
                f"{work} has been handed out to {reserve} for {wording.date(date)}, and would be taken away. "
                "Give it to someone else first, or begin on a later day."
            )


def _held(lineup: Lineup, state: str | None = None) -> set[tuple[str, str, str]]:
    return {
        (shift.reserve, part.piece.label or part.piece.absence, part.piece.key)
        for shift in lineup.shifts
        for part in shift.parts
        if state in (None, part.state)
    }
