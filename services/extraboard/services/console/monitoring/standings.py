"""Reads how the divisions stand, in few queries, since the overview may have a hundred."""

import datetime as dt

import sqlalchemy as sa

from extraboard.domain.calendar import DAY, LONGEST_HORIZON
from extraboard.events.scores import DayScored
from extraboard.runtime.service import Store
from extraboard.runtime.shelf import M, Shelf
from extraboard.services.console import read_model as model
from extraboard.services.console.alerts.listing import find_alerts
from extraboard.services.console.desk.day import DeskDay
from extraboard.services.console.desk.tables import posted_hours, unapproved
from extraboard.services.console.division import DivisionView
from extraboard.services.console.freshness import freshness_of
from extraboard.services.console.monitoring.standing import Standing
from extraboard.services.console.read_model import Feed
from extraboard.services.console.records.doubles import doubled_days


def standings(connection: sa.Connection, now: dt.datetime, division: str | None = None) -> list[Standing]:
    """The worst first."""

    def read(shelf: Shelf[M], *conditions: sa.ColumnElement[bool]) -> dict[str, dict[str, M]]:
        mine = sa.true() if division is None else shelf.table.c.division == division
        return model.of_every_division(connection, shelf, mine, *conditions)

    in_force = model.settings_in_force(connection, now, division)
    todays = {name: settings.calendar.day_of(now) for name, settings in in_force.items()}
    with_lineups = {str(today + ahead * DAY) for today in todays.values() for ahead in (0, 1)}
    feeds, outlooks = read(model.feeds), read(model.outlooks)
    days = read(model.days, model.days.table.c.key.in_(sorted(with_lineups)))
    scores = model.latest_horizons(connection, division)
    since = str(now.date() - LONGEST_HORIZON - 2 * DAY)
    headlines = read(model.headlines, model.headlines.table.c.key >= since)
    alerts = find_alerts(connection, division, cleared=False)
    found = []
    for name, settings in in_force.items():
        store = Store(connection, name, now)
        scored = {day.date: day for day in days.get(name, {}).values()}
        division_view = DivisionView(store, settings)
        own_alerts = [alert for alert in alerts if alert.division == name]
        feed = feeds.get(name, {}).get("", Feed())
        found.append(
            Standing(
                id=name,
                settings=settings,
                now=now,
                feed=feed,
                freshness=freshness_of(division_view, own_alerts),
                score=scores.get(name),
                outlook=outlooks.get(name, {}).get(""),
                days=scored,
                posted_hours=posted_hours(store, todays[name]),
                lagging_lineups=[date for date, day in scored.items() if _lags(division_view, day)],
                draft_lineups=unapproved(store, todays[name]) if settings.lineup.require_approval else [],
                doubled_days=doubled_days(feed, settings.calendar, todays[name]),
                alerts=own_alerts,
                headlines=list(headlines.get(name, {}).values()),
            )
        )
    found.sort(key=lambda standing: standing.settings.name)
    return sorted(found, key=lambda standing: standing.trouble, reverse=True)


def _lags(division: DivisionView, day: DayScored) -> bool:
    """Reading a lineup is dear, so only one that claims to beat the best case is held against the records."""
    is_suspect = day.uncovered_hours is not None and day.uncovered_hours < day.realized.cancelled_hours
    return is_suspect and bool(DeskDay(division, day.date).not_taken_in)
