"""What needs a person's attention. Each alert is raised once and cleared once."""

import datetime as dt
from typing import Annotated, ClassVar

from pydantic import Field

from extraboard.domain.open_list import OpenList
from extraboard.domain.record import Id, Text
from extraboard.events.envelope import Data

_KINDS = (
    "day_short",
    "lineup_uncovered",
    "lineup_late",
    "lineup_failed",
    "day_above_band",
    "cancelled_above_band",
    "forecast_drift",
    "feed_silent",
    "feed_problem",
    "markup_late",
    "markup_unproven",
    "markup_short_handed",
    "markup_breaks_rule",
    "waiting",
    "records_set_aside",
    "folder_not_followed",
    "clock_jumped",
    "closed_early",
    "calendar_changing",
    "markup_out_of_date",
    "days_off_to_restore",
    "draft_carried_over",
    "amendment_would_pay",
)
OF_A_DELIVERY = "feed_problem-delivery-"
"""Begins the name of a `feed_problem` that is about a faulty delivery, and not about a live source."""
Severity = Annotated[Id, OpenList(("warning", "critical"))]


class AlertChange(Data):
    topic: ClassVar[str] = "alerts"

    alert: Id
    """Names this occurrence, within the division."""
    kind: Annotated[Id, OpenList(_KINDS)]
    date: dt.date
    """The operating day."""

    def key(self) -> str:
        return self.alert


class AlertRaised(AlertChange):
    """Something has gone wrong."""

    event_name: ClassVar[str] = "alert.raised"

    severity: Severity = "warning"
    message: Text
    day: dt.date | None = None
    """The day in question, if it is about one."""
    horizon_start: dt.date | None = None
    """The horizon in question, if it is about one."""


class AlertUpdated(AlertChange):
    """The figures of an open alert have changed."""

    event_name: ClassVar[str] = "alert.updated"

    revision: int
    """From 1. The highest stands."""
    severity: Severity = "warning"
    message: Text
    worse: bool = False
    """By so much that it needs to be acknowledged again."""

    def key(self) -> str:
        return f"{self.alert}/{self.revision}"


class AlertCleared(AlertChange):
    """The cause has passed."""

    event_name: ClassVar[str] = "alert.cleared"


class AlertAcknowledged(Data):
    """A person has an alert in hand. It stays open until its cause has passed."""

    event_name: ClassVar[str] = "alert.acknowledged"
    topic: ClassVar[str] = "alerts"

    alert: Id
    revision: int = Field(default=0, ge=0)
    """Of the alert, as they saw it."""
    author: Id
    note: Text = ""
