"""From a division folder to a `Dispatch` that is ready to play a stretch of days."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence

from extraboard.domain.calendar import DAY, days_between
from extraboard.domain.listing import LEARNED_FROM
from extraboard.feeds.folder import DivisionFolder
from extraboard.planning.lineup.dispatch import Dispatch
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.hours import Worked
from extraboard.planning.lineup.model import minute_of
from extraboard.replay.lineups.days_off import DaysOff, board_on
from extraboard.replay.lineups.declarations import facts_by_day


def dispatch_for(
    folder: DivisionFolder,
    dates: Sequence[dt.date],
    markups: Mapping[dt.date, DaysOff],
    declared_by: float = math.inf,
) -> Dispatch:
    """`markups` are by horizon. What was declared after `declared_by` is left out."""
    calendar, first, after = folder.settings.calendar, dates[0], dates[-1] + DAY
    notices = [*folder.absences, *folder.withdrawals]
    facts = facts_by_day(folder.settings, notices, (first - LEARNED_FROM, after), declared_by)
    boards = {}
    for date in days_between(first, after):
        if folder.vacancies and (duties := folder.vacancies.duties.get(date)):
            facts[date] = facts.get(date, Facts())._replace(open_duties=duties)
        if (markup := markups.get(calendar.horizon_of(date))) is not None:
            boards[date] = board_on(date, folder, markup)
    pins, hold_downs = (folder.pins.pins, folder.pins.hold_downs) if folder.pins else ((), ())
    return Dispatch(folder.settings, facts, boards, pins, hold_downs, finishes_before(folder, first))


def finishes_before(folder: DivisionFolder, first: dt.date) -> dict[dt.date, dict[str, Worked]]:
    """Each reserve's latest finish that can belong to an earlier day. Their hours of work are not known."""
    ends = folder.settings.calendar.end_of(first)
    minutes = {each.reserve: minute_of(each.at) for each in folder.finishes if each.at < ends}
    return {first - DAY: {reserve: Worked(minute, minute, 0) for reserve, minute in minutes.items()}}
