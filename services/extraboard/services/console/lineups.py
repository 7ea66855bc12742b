"""What a program that asks for a day's lineup must be told about it."""

import datetime as dt

from extraboard.domain import wording
from extraboard.domain.lineup import LineupSheet
from extraboard.printouts.posting import Completeness, Posting
from extraboard.services.console.division import DivisionView
from extraboard.services.console.records.days import KnownDays


def posting_of(division: DivisionView, sheet: LineupSheet) -> Posting:
    known = KnownDays(division)
    status = known.status(sheet.date)
    data: Completeness = "complete"
    if status == "unknown" or (status == "open" and known.silent_days):
        data = (
            "partial" if sheet.open_hours and sheet.date not in division.settings.unknown_days else "unknown"
        )
    return Posting(sheet, division.settings, "worked" if sheet.date < division.today else "posted", data)


def why_none(division: DivisionView, date: dt.date) -> str:
    settings, horizon = division.settings, division.calendar.horizon_of(date)
    if settings.lineup.method == "none":
        return 'This division makes none: lineup.method is "none".'
    if division.store.now < settings.posting_time(date):
        return f"It is due on {wording.moment(settings.posting_time(date), settings.timezone)}."
    if date >= settings.first_horizon and horizon not in division.published_horizons():
        return (
            f"It waits for the markup of {horizon}: approve its draft, "
            "or give the one that the garage works to in posted_markups.csv."
        )
    return ""
