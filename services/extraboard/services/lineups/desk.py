"""Decides dispatchers' requests, one at a time, and answers each."""

import datetime as dt
from collections.abc import Iterator

from extraboard.domain import wording
from extraboard.domain.calendar import DAY
from extraboard.events.desk import DispatchAnswered, DispatchRequested
from extraboard.events.envelope import Data, Event
from extraboard.planning.lineup.dispatch import Dispatch
from extraboard.planning.lineup.handing_out import witness
from extraboard.planning.lineup.hours import hours_of, rest_and_week
from extraboard.planning.lineup.model import minute_of
from extraboard.planning.lineup.overruling import RulesInTheWay
from extraboard.planning.lineup.sheets import breach
from extraboard.runtime.service import Store
from extraboard.services.lineups import calls, loading, pins
from extraboard.services.lineups.actions import Declined, DeskAction
from extraboard.services.lineups.tables import DAYS, state_of


def take_request(store: Store, event: Event[DispatchRequested]) -> Iterator[Data]:
    asked = event.data
    yield from calls.work_off(store)  # it is decided on all that is known
    answer = asked.model_dump(include={"division", "request", "date", "author", "reason"})
    try:
        if asked.action in ("pin", "hold_down", "lift"):
            message = pins.change_pins(store, asked)
            yield from pins.apply_pins(store)
            yield DispatchAnswered(**answer, done=True, message=message)
        else:
            yield from _change_day(store, asked, answer)
    except Declined as refusal:
        yield DispatchAnswered(**answer, done=False, message=str(refusal))
    except RulesInTheWay as error:
        broken = [breach(error.reserve, rule) for rule in error.broken]
        cure = "It can be overridden, with a reason." if error.can_override else "That cannot be overridden."
        message = " ".join([*(each.message for each in broken), cure])
        yield DispatchAnswered(**answer, done=False, message=message, broken=broken * error.can_override)


def _change_day(store: Store, asked: DispatchRequested, answer: dict[str, object]) -> Iterator[Data]:
    """Nothing is stored until nothing can refuse it."""
    date, settings, now = asked.date, state_of(store).settings, minute_of(store.now)
    if settings is None or (kept := DAYS.get(store, date)) is None:
        raise Declined(f"There is no lineup for {wording.date(date)} yet.")
    dispatch = loading.load(store, settings, [date, date + DAY])
    day = dispatch.days[date]
    witness(day.lineup, now, at_once=False)
    _mind_other_days(dispatch, date)
    action = DeskAction(asked, kept, day, settings.calendar.zone, now)
    message = action.take()
    dispatch.hours[date] = hours_of(day.lineup)
    dispatch.update(date, now)
    yield from loading.keep(store, dispatch, date, original=None, **action.changes)
    if date + DAY in dispatch.days:
        _mind_other_days(dispatch, date + DAY)
        yield from loading.keep(store, dispatch, date + DAY)
    broken = [breach(action.reserve, rule) for rule in action.overridden]
    yield DispatchAnswered(**answer, done=True, message=message, broken=broken)


def _mind_other_days(dispatch: Dispatch, date: dt.date) -> None:
    """Brings rest and the week's hours up to date, and deals nothing again."""
    lineup = dispatch.days[date].lineup
    limits = rest_and_week(
        dispatch.hours, date, dispatch.contracts(date, dispatch.hours[date], lineup.contract)
    )
    for place, shift in enumerate(lineup.shifts):
        if shift.reserve in limits:
            rested, rests, week = limits[shift.reserve]
            rests = rests if date + DAY in dispatch.hours else shift.limits.rests
            lineup.shifts[place] = shift._replace(
                limits=shift.limits._replace(rested=rested, rests=rests, week=week)
            )
