"""A day in one line, and its tone."""

from typing import NamedTuple

from extraboard.domain import wording
from extraboard.events.scores import SLIGHT_HOURS
from extraboard.services.console.alerts.listing import find_alerts
from extraboard.services.console.desk.day import DeskDay


class DayHeadline(NamedTuple):
    tone: str
    words: str
    detail: str = ""


def headline_of(day: DeskDay) -> DayHeadline:
    if (lineup := day.lineup) is None:
        return _without_lineup(day)
    is_slight = lineup.uncovered_hours < SLIGHT_HOURS
    if ahead := day.hours_uncovered_ahead:
        return DayHeadline("quiet" if is_slight else "bad", f"{wording.duration(ahead)} uncovered ahead")
    if lineup.uncovered_hours:
        return DayHeadline(
            "quiet" if is_slight else "warn", f"{wording.duration(lineup.uncovered_hours)} went uncovered"
        )
    if day.doubts:
        return DayHeadline("warn", "Cover is not confirmed")
    if lineup.breaches:
        return DayHeadline("warn", f"Covered, with {wording.count(len(lineup.breaches), 'rule')} broken")
    if day.is_draft:
        return DayHeadline("warn", "Covered, but not posted")
    return DayHeadline("good", "All work was covered" if day.is_over else "All known work is covered")


def _without_lineup(day: DeskDay) -> DayHeadline:
    division, settings = day.division, day.division.settings
    due = wording.moment(settings.posting_time(day.date), settings.timezone)
    if settings.lineup.method == "none":
        return DayHeadline("quiet", "No lineup", 'This division makes none: lineup.method is "none".')
    if day.is_over:
        return DayHeadline("quiet", "No lineup", "None was made for this day.")
    if division.calendar.horizon_of(day.date) not in division.published_horizons:
        cause = (
            "No markup is published for this day, so it is not known who is at work. "
            "Approve its draft, or import the one that the garage works to as posted_markups.csv."
        )
        return DayHeadline("warn", "No lineup", cause)
    for alert in find_alerts(division.store.connection, division.id, cleared=False):
        if (alert.kind, alert.day) == ("lineup_failed", day.date):
            return DayHeadline("bad", "No lineup", alert.message)
    if day.now < settings.posting_time(day.date):
        return DayHeadline(
            "quiet", "No lineup yet", f"It will be made on {due}, with the calls taken by then."
        )
    return DayHeadline("bad", "No lineup", f"It was due on {due}. Nothing is known to be covered.")
