"""Alerts as the console lists them."""

import datetime as dt
from typing import Any

import sqlalchemy as sa

from extraboard.domain.calendar import DAY, Calendar, cutoff_day
from extraboard.domain.record import Record
from extraboard.events.alerts import Severity
from extraboard.services.console.alerts.guidance import Guidance, guidance_for
from extraboard.services.console.read_model import alerts

_OF_DAYS_GONE_BY = ("day_above_band", "cancelled_above_band", "forecast_drift")


class Acknowledgement(Record):
    author: str
    note: str
    time: dt.datetime
    revision: int
    """Of the alert, as they saw it."""


class AlertDetail(Record):
    day: dt.date | None = None
    """The day in question."""
    horizon_start: dt.date | None = None
    """The horizon in question."""
    raised_at: dt.datetime | None = None
    revision: int = 0
    worsened_in: int = 0
    """The last revision that made it much worse. An acknowledgement from before that has lapsed."""
    acknowledgements: tuple[Acknowledgement, ...] = ()
    """The earliest first."""


class Alert(AlertDetail):
    division: str
    alert: str
    kind: str
    severity: Severity
    message: str
    raised_on: dt.date
    cleared_on: dt.date | None
    """Null while it is open."""

    @property
    def guidance(self) -> Guidance:
        return guidance_for(self.kind, has_day=bool(self.day), has_horizon=bool(self.horizon_start))

    @property
    def in_hand(self) -> Acknowledgement | None:
        """The latest acknowledgement that has not lapsed."""
        return next((a for a in reversed(self.acknowledgements) if a.revision >= self.worsened_in), None)

    @property
    def tone(self) -> str:
        return "bad" if self.severity == "critical" else "warn"

    def place(self, calendar: Calendar) -> dict[str, Any]:
        """The query that opens its page. Where it names no day, the last closed one serves."""
        day = self.day or self.raised_on - DAY
        queries: dict[str, dict[str, Any]] = {
            "/day": {"date": day},
            "/desk": {"day": day, "date": day},
            "/monitor": {"horizon": self.horizon_start or day},
            "/markup": {"horizon": self.horizon_start or self.day or self._horizon_due(calendar)},
        }
        if self.kind == "days_off_to_restore":
            queries["/markup"] |= {"restore": "true"}
        return {"division": self.division} | queries.get(self.guidance.page or "", {})

    def _horizon_due(self, calendar: Calendar) -> dt.date:
        """From a cutoff on, the one that it was for."""
        upcoming = calendar.next_horizon(self.raised_on)
        return upcoming if self.raised_on >= cutoff_day(upcoming) else calendar.horizon_of(self.raised_on)


def detail_of(text: str | None) -> AlertDetail:
    return AlertDetail.model_validate_json(text or "{}")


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
    rows = connection.execute(query).mappings()
    return [Alert.model_validate(dict(row) | dict(detail_of(row["detail"]))) for row in rows]


def by_urgency(open_alerts: list[Alert]) -> list[Alert]:
    """Those that nobody has in hand first, then the critical, then the days that can still be saved."""

    def rank(alert: Alert) -> tuple[bool, bool, bool, dt.date]:
        day = alert.day or alert.raised_on
        return bool(alert.in_hand), alert.severity != "critical", alert.kind in _OF_DAYS_GONE_BY, day

    return sorted(open_alerts, key=rank)
