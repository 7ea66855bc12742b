"""Alerts as the console lists them."""

import datetime as dt

import sqlalchemy as sa

from extraboard.domain.record import Record
from extraboard.events.alerts import Severity
from extraboard.services.console.read_model import alerts

# A title, what to do about it, and the page on which to start.
_KINDS = {
    "cancelled_above_band": ("Cancelled service is above its band", "See what caused the miss", "/monitor"),
    "forecast_drift": ("The forecast has drifted", "Compare open work with the forecast", "/monitor"),
    "feed_silent": ("The absence feed is silent", "Check the feed, or upload the absences", "/upload"),
    "feed_problem": (
        "The absence feed has a problem",
        "Check the feed, and see what was delivered",
        "/deliveries",
    ),
    "markup_late": ("The markup is late", "Run or approve the markup", "/markup"),
    "markup_unproven": ("The markup is not proven best", "Review it, or solve it again", "/markup"),
    "markup_short_handed": ("The board is short-handed", "Arrange cover for the short days", "/markup"),
    "markup_breaks_rule": ("The markup breaks a rule", "Review the rule, and amend the markup", "/markup"),
}


class Alert(Record):
    division: str
    alert: str
    kind: str
    severity: Severity
    message: str
    raised_on: dt.date
    cleared_on: dt.date | None
    """Null while it is open."""

    @property
    def guidance(self) -> tuple[str, str, str]:
        return _KINDS.get(self.kind, (self.kind.replace("_", " ").capitalize(), "Take a look", "/monitor"))


def find_alerts(
    connection: sa.Connection, division: str | None, *, cleared: bool, limit: int | None = None
) -> list[Alert]:
    """Open ones with the critical first, or cleared ones with the latest first."""
    column = alerts.c
    query = alerts.select().where(column.raised_on.is_not(None), column.cleared_on.is_not(None) == cleared)
    if division is not None:
        query = query.where(column.division == division)
    first = column.cleared_on.desc() if cleared else (column.severity == "critical").desc()
    query = query.order_by(first, column.raised_on.desc(), column.division, column.alert).limit(limit)
    return [Alert.model_validate(dict(row)) for row in connection.execute(query).mappings()]
