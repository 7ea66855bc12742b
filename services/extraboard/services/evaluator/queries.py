"""What commands may ask of the evaluator's tables."""

import datetime as dt

import sqlalchemy as sa

from extraboard.events.alerts import AlertRaised
from extraboard.events.scores import HorizonScored
from extraboard.runtime.service import Store
from extraboard.services.evaluator.tables import ALERTS, HORIZONS


def horizon_score(connection: sa.Connection, division: str, horizon_start: dt.date) -> HorizonScored | None:
    return HORIZONS.get(Store(connection, division, dt.datetime.now(dt.UTC)), horizon_start)


def open_alerts(connection: sa.Connection, division: str) -> list[AlertRaised]:
    alerts = ALERTS.get(Store(connection, division, dt.datetime.now(dt.UTC)))
    return list(alerts.open.values()) if alerts else []
