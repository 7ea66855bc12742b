"""Tomorrow's lineup, or a stretch of days played without hindsight."""

import datetime as dt
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from extraboard.domain.calendar import DAY, days_between
from extraboard.domain.errors import InputError
from extraboard.domain.lineup import LineupSheet
from extraboard.feeds.folder import DivisionFolder
from extraboard.planning.lineup.day import LineupDay
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.model import NEVER, minute_of
from extraboard.planning.lineup.sheets import sheet_of
from extraboard.printouts.posting import Posting, Stage
from extraboard.replay.lineups.days_off import days_off
from extraboard.replay.lineups.doubts import completeness, doubts
from extraboard.replay.lineups.setup import dispatch_for

MOST_DAYS_PLAYED = 366


@dataclass(frozen=True)
class PlayedLineup:
    posted: LineupSheet
    worked: Posting
    """As it stands after all that has been declared."""

    def as_json(self) -> dict[str, Any]:
        return self.worked.entry(self.posted)


def dates_to_play(today: dt.date, first: dt.date | None, last: dt.date | None) -> list[dt.date]:
    """By default, tomorrow."""
    start = first or today + DAY
    if last and last < start:
        which = "--for" if first else "tomorrow"
        raise InputError(f"--through: {last} is before {which}, {start}; give the first day with --for")
    if last and (last - start).days >= MOST_DAYS_PLAYED:
        raise InputError(f"{start} to {last} is over the limit of {MOST_DAYS_PLAYED} days; play it in parts")
    return days_between(start, last or start)


def play_lineups(
    folder: DivisionFolder,
    dates: list[dt.date],
    now: dt.datetime,
    progress: Callable[[float, float], None] = lambda *_: None,
    declared_by: float = math.inf,
) -> tuple[list[PlayedLineup], list[str]]:
    """With warnings about the files. A lineup that is not due yet is made as if nothing more came in."""
    settings, calendar = folder.settings, folder.settings.calendar
    if settings.lineup.method == "none":
        raise InputError(
            'this division makes no lineups: lineup.method is "none" in its division.toml; '
            'set it to "optimized" or "rotation"'
        )
    today, days_planned = calendar.day_of(now), 0.0

    def planning(done: float, total: float) -> None:
        nonlocal days_planned
        days_planned = total
        progress(done, total + len(dates))

    markups = days_off(folder, dates, now, planning)
    dispatch = dispatch_for(folder, dates, markups, declared_by)
    if not any(facts.calls(minute_of(now), NEVER - 1) for facts in dispatch.facts.values()):
        # Their late calls are still to come, so these days must not be learned from as quiet ones.
        unfinished = (*settings.unknown_days, *days_between(today, dates[-1]))
        dispatch.settings = settings.model_copy(update={"unknown_days": unfinished})
    names = {reserve.id: reserve.name for reserve in folder.reserves}
    posted: dict[dt.date, LineupSheet] = {}

    def sheet(day: LineupDay) -> LineupSheet:
        return sheet_of(day, dispatch.facts.get(day.lineup.date, Facts()), calendar.zone, names)

    def post(day: LineupDay) -> None:
        posted[day.lineup.date] = sheet(day)
        progress(days_planned + len(posted), days_planned + len(dates))

    worked = {day.lineup.date: sheet(day) for day in dispatch.play(dates, post)}
    lineups = []
    for date in dates:
        data = completeness(folder, date, dispatch.facts.get(date, Facts()), today)
        stage: Stage = "worked" if date < today else "posted"
        if now < settings.posting_time(date):
            stage = "provisional"
        lineups.append(PlayedLineup(posted[date], Posting(worked[date], settings, stage, data)))
    return lineups, list(doubts(folder, dispatch, dates, markups, today))
