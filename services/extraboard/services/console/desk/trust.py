"""Why a lineup may not show all the open work. While there is any such doubt, its day is not green."""

import datetime as dt
from collections.abc import Iterator, Sequence

from extraboard.domain import wording
from extraboard.events.lineups import LineupVersion
from extraboard.runtime.service import Store
from extraboard.services.console.desk.absent import Absentee
from extraboard.services.console.division import DivisionView
from extraboard.services.console.read_model import register
from extraboard.services.console.records.days import KnownDays

_FRESH_FOR = dt.timedelta(hours=24)


def last_heard(store: Store) -> dt.datetime | None:
    """When absences last came in, or a feed last said that there were none."""
    for most in (1, 20):  # the overview asks this of every division, and mostly the latest is sound
        latest = register.records(store, register.deliveries.c.holds == "absences", most=most)
        if time := next((each.delivery.time for each in latest if not each.delivery.fault), None):
            return time
    return None


def silence_since(heard: dt.datetime | None, now: dt.datetime, timezone: str) -> str | None:
    """The start of a sentence. None while the last word is fresh."""
    if heard is None:
        return "No word of absences has come in yet"
    is_fresh = now - heard <= _FRESH_FOR
    return None if is_fresh else f"No word of absences has come in since {wording.moment(heard, timezone)}"


def _end_of_history(division: DivisionView) -> dt.date | None:
    """If all the fresh word is files of days gone by, their last day. They say nothing of today's calls."""
    latest = register.records(division.store, register.deliveries.c.holds == "absences", most=20)
    since = division.store.now - _FRESH_FOR
    fresh = [each.delivery for each in latest if not each.delivery.fault and each.delivery.time >= since]
    if not fresh or not all(each.kind in ("upload", "import") and each.vouches for each in fresh):
        return None
    last = max(each.vouches[-1][1] for each in fresh)  # leave booked ahead does not count
    return last if last < division.today else None


def doubts_about(division: DivisionView, date: dt.date, missing: Sequence[str]) -> Iterator[str]:
    heard, now = last_heard(division.store), division.store.now
    if KnownDays(division).status(date) == "unknown":
        yield "The absences for this day are missing or in doubt. See Records."
    elif date >= division.today and (silence := silence_since(heard, now, division.settings.timezone)):
        yield f"{silence}, so more work may be open than is shown."
    elif date >= division.today and (last := _end_of_history(division)):
        yield f"The absences sent end on {wording.date(last)}, so more work may be open than is shown."
    if missing:
        names = ", ".join(missing[:5]) + " and more" * (len(missing) > 5)
        yield f"On record, but not in the lineup yet: {names}."


def not_taken_in(lineup: LineupVersion, absentees: Sequence[Absentee], now: dt.datetime) -> list[str]:
    listed = {work.absence for line in lineup.shifts for work in line.work}
    listed |= {gap.absence or "" for gap in lineup.uncovered}
    at_work = {line.reserve: line for line in lineup.shifts}

    def is_missing(each: Absentee) -> bool:
        rows = [row for row in each.rows if row.known <= now.timestamp()]
        if not each.rows[0].reserve:
            return bool(rows) and listed.isdisjoint(row.absence for row in rows)
        line = at_work.get(each.rows[0].employee or "")
        return any(
            row.piece().start < work.end.timestamp() and work.start.timestamp() < row.piece().end - 60
            for row in rows
            for work in (line.work if line else ())
            if work.start > now
        )

    return [each.name for each in absentees if is_missing(each)]
