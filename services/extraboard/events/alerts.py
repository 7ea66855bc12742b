"""What needs a person's attention. Each alert is raised once and cleared once."""

import datetime as dt
from typing import Annotated, ClassVar

from extraboard.domain.open_list import OpenList
from extraboard.domain.record import Id, Text
from extraboard.events.envelope import Data

_KINDS = (
    "cancelled_above_band",
    "forecast_drift",
    "feed_silent",
    "feed_problem",
    "markup_late",
    "markup_unproven",
    "markup_short_handed",
    "markup_breaks_rule",
)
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


class AlertCleared(AlertChange):
    """The cause has passed."""

    event_name: ClassVar[str] = "alert.cleared"
