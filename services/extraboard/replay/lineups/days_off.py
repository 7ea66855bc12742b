"""Who is rostered on each day: by the markup that the garage posted, or else by ours."""

import datetime as dt
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from extraboard.domain.calendar import DAY, cutoff_day, days_between, weekday
from extraboard.domain.patterns import parse_pattern
from extraboard.domain.roster import by_seniority
from extraboard.events.markups import Markup
from extraboard.feeds.folder import DivisionFolder
from extraboard.planning.lineup.dispatch import DayBoard


class DaysOff(NamedTuple):
    """The markup of one horizon."""

    assignment: Mapping[str, str]
    is_posted: bool
    dates: Mapping[str, Collection[dt.date]] | None = None
    """Each one's days off, with those that were moved. A posted markup has only patterns."""


def days_off(
    folder: DivisionFolder,
    dates: Sequence[dt.date],
    now: dt.datetime,
    progress: Callable[[float, float], None] | None = None,
) -> dict[dt.date, DaysOff]:
    """By horizon. The day after bears on the last day's rest, but never starts a solve by itself."""
    calendar = folder.settings.calendar
    found = {each.horizon_start: DaysOff(each.assignment, is_posted=True) for each in folder.posted}
    if lacking := {calendar.horizon_of(date) for date in dates} - found.keys():
        if calendar.horizon_of(dates[-1]) in lacking:
            lacking |= {calendar.horizon_of(dates[-1] + DAY)} - found.keys()
        ours = _our_markups(folder, sorted(lacking), now, progress)
        found |= {start: DaysOff(markup.assignment, False, markup.days_off) for start, markup in ours.items()}
    return found


def board_on(date: dt.date, folder: DivisionFolder, markup: DaysOff) -> DayBoard:
    """Whoever the markup leaves out is off the board, as in the live system."""
    in_turn = by_seniority(folder.reserves, folder.settings.rules.tie_break)
    everyone = [each.id for each in in_turn if each.id in markup.assignment and each.employed_on(date)]

    def works(id_: str) -> bool:
        if markup.dates is None:
            return parse_pattern(markup.assignment[id_]).works(weekday(date))
        return date not in markup.dates[id_]

    kinds = {each.id: each.kind for each in in_turn if each.kind}
    return DayBoard(tuple(filter(works, everyone)), tuple(everyone), kinds)


def _our_markups(
    folder: DivisionFolder,
    horizons: list[dt.date],
    now: dt.datetime,
    progress: Callable[[float, float], None] | None,
) -> dict[dt.date, Markup]:
    """The first is the one that `markup` gives, and each later one follows from those before."""
    from extraboard.replay.history import load_history, play  # with posted markups, no service is loaded
    from extraboard.replay.one_horizon import one_horizon
    from extraboard.replay.outcome import outcome_of
    from extraboard.replay.script import Script
    from extraboard.replay.simulation import simulation

    folder = folder.without_lineups()
    if len(horizons) == 1:
        return {horizons[0]: one_horizon(folder, now, horizons[0]).markup}
    script = Script(folder, horizons[0], folder.covered)
    with simulation() as system:
        load_history(system, script, script.first_day)
        days = days_between(script.first_day, cutoff_day(horizons[-1]))
        for done, _ in enumerate(play(system, script, days), 1):
            if progress:
                progress(done, len(days))
        return {start: outcome_of(system.engine, folder.id, start).markup for start in horizons}
