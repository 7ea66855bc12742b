"""A change of cycle, day or zone takes effect with the first horizon whose markup is not yet due."""

import datetime as dt
from collections.abc import Callable, Iterable
from typing import TypeVar

from extraboard.domain.calendar import DAY, LONGEST_HORIZON, Calendar, cutoff_day
from extraboard.domain.settings import CalendarSpell, Settings

T = TypeVar("T")
_SHORTEST_BRIDGE = 7 * DAY


def succeeding(
    old: Settings, new: Settings, today: dt.date, *, not_before: dt.date, is_first_day: bool = False
) -> Settings:
    """`new`, with the calendars that went before it."""
    if new.calendars or (not old.calendars and today <= cutoff_day(old.first_horizon)):
        return new
    if is_first_day and not old.calendars:  # another zone on a division's first day mends a mistake
        old = old.model_copy(update={"timezone": new.timezone})
    spells = old.calendars or (_spell(old, dt.date.min, old.first_horizon),)
    if _says_the_same(spells[-1], new):
        return new.model_copy(update={"calendars": old.calendars, "first_horizon": old.first_horizon})

    calendar = old.calendar
    since = calendar.next_horizon(max(today, not_before - DAY))
    while cutoff_day(since) < today:
        since = calendar.next_horizon(since)
    kept = tuple(spell for spell in spells if spell.since < since)
    if _says_the_same(kept[-1], new):  # a change that has yet to take effect is taken back
        return new.model_copy(update={"calendars": kept})
    since, joins = _crossing(old.model_copy(update={"calendars": kept}).calendar, new.calendar, since)
    return new.model_copy(update={"calendars": (*kept, _spell(new, since, joins))})


def without_dropped(
    settings: Settings | None, horizons: Iterable[T], start_of: Callable[[T], dt.date]
) -> list[T]:
    """Leaves out those that a change of cycle has done away with, which a clock that was ahead may plan."""
    spells = settings.calendars if settings else ()
    changed = min((spell.since for spell in spells if spell.since > dt.date.min), default=None)
    if settings is None or changed is None:
        return list(horizons)
    horizon_of = settings.calendar.horizon_of
    return [each for each in horizons if (start := start_of(each)) < changed or horizon_of(start) == start]


def _crossing(old: Calendar, new: Calendar, since: dt.date) -> tuple[dt.date, dt.date]:
    """Where the old cycle is left and the new one joined. One horizon bridges any days between."""
    joins = new.next_to_plan(since - DAY)
    while True:
        while (later := old.next_horizon(since)) == joins or later <= joins - _SHORTEST_BRIDGE:
            since = later
        if since == joins or _SHORTEST_BRIDGE <= joins - since <= LONGEST_HORIZON:
            return since, joins
        if joins - since > LONGEST_HORIZON:  # only in cycles of half a year, which can spare a few days
            return old.next_horizon(since), joins
        joins = new.next_horizon(joins)


def _spell(settings: Settings, since: dt.date, joins: dt.date) -> CalendarSpell:
    own = settings.model_dump(include={"timezone", "day_starts", "horizon_weeks"})
    return CalendarSpell(since=since, first_horizon=joins, **own)


def _says_the_same(spell: CalendarSpell, settings: Settings) -> bool:
    apart = (settings.first_horizon - spell.first_horizon).days
    alike = spell == _spell(settings, spell.since, spell.first_horizon)
    return alike and apart % (7 * spell.horizon_weeks) == 0
