"""What someone who reads a folder's lineups should know about the files behind them."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence

from extraboard.domain.calendar import DAY
from extraboard.domain.stretches import holds
from extraboard.feeds.folder import DivisionFolder
from extraboard.planning.lineup.dispatch import Dispatch
from extraboard.planning.lineup.facts import Facts
from extraboard.printouts.posting import Completeness
from extraboard.replay.lineups.days_off import DaysOff

_MOST_NAMED = 10


def completeness(folder: DivisionFolder, date: dt.date, facts: Facts, today: dt.date) -> Completeness:
    """Nothing can vouch for a day that is not over, so there it is enough that the file is up to date."""
    if date in folder.settings.unknown_days:
        return "unknown"
    recent = today - folder.settings.silent_after_days * DAY
    if holds(folder.coverage, date) or (date >= today and any(last >= recent for _, last in folder.coverage)):
        return "complete"
    return "partial" if facts.pieces or facts.open_duties else "unknown"


def left_out(folder: DivisionFolder) -> list[str]:
    """What reading the files found. A rejected absence is open work that no lineup shows."""
    found = [f"absences, line {row}, rejected: {reason}" for row, reason in folder.rejected[:_MOST_NAMED]]
    if (more := folder.records.rejected - len(found)) > 0:
        found.append(f"{more:,} more absences were rejected; `extraboard inspect` lists them.")
    return found + folder.warnings


def doubts(
    folder: DivisionFolder,
    dispatch: Dispatch,
    dates: Sequence[dt.date],
    markups: Mapping[dt.date, DaysOff],
    today: dt.date,
) -> Iterator[str]:
    calendar = folder.settings.calendar
    horizons = {start: markups[start] for start in map(calendar.horizon_of, dates)}
    if ours := [str(start) for start, markup in horizons.items() if not markup.is_posted]:
        yield (
            f"Days off come from our own markup for {_some(ours)}. "
            "If the garage works to another, put it in posted_markups.csv."
        )
    for start, markup in horizons.items():
        days = [date for date in dates if calendar.horizon_of(date) == start]
        employed = {each.id for each in folder.reserves if any(map(each.employed_on, days))}
        if missing := sorted(employed - set(markup.assignment)):
            yield f"Not in the markup of {start}, and so in no lineup: {_some(missing)}."
        if strangers := sorted(set(markup.assignment) - {each.id for each in folder.reserves}):
            yield f"In the markup of {start} but not on the roster, and so in no lineup: {_some(strangers)}."
    if late := sorted({each.reserve for each in folder.finishes if each.at >= calendar.end_of(dates[0])}):
        yield f"Finishes after {dates[0]}, the first day, were left out: {_some(late)}."
    eve = calendar.start_of(dates[0] - DAY)
    if dates[0] >= today and not any(each.at >= eve for each in folder.finishes):
        yield f"Everyone is taken to be rested on {dates[0]}. Put the day before's releases in finishes.csv."
    on_board = {each.id for each in folder.reserves}
    regulars = (each for each in folder.standing if each.role != "reserve" and each.employee in on_board)
    if own := sorted(
        {e.employee or "" for e in regulars if dates[0] <= calendar.day_of(e.start) <= dates[-1]}
    ):
        yield (
            f"Listed as an absent regular operator, but on the roster and so still at work: {_some(own)}. "
            'If it is the reserve who is absent, give the row the role "reserve".'
        )
    yield from _idle_pins(folder, dispatch, dates)


def _idle_pins(folder: DivisionFolder, dispatch: Dispatch, dates: Sequence[dt.date]) -> Iterator[str]:
    """A mistyped run would look like a run that is not open. So it must be open on no day of the pin."""
    calendar = folder.settings.calendar
    for pin in dispatch.pins:
        if any(map(pin.holds_on, dates)) and not any(
            pin.names(each.id, each.run or "") and pin.holds_on(calendar.day_of(each.start))
            for each in folder.absences
            if each.role != "reserve"
        ):
            work = f"run {pin.run}" if pin.run else f"absence {pin.absence}"
            yield f"{pin.reserve} is pinned to {work}, but no such work is open on any day of that pin."


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
