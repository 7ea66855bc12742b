"""The console's figures for Prometheus, and probes for a console that runs by itself."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import get_args

import sqlalchemy as sa
from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from extraboard.domain.calendar import DAY
from extraboard.events.scores import DAYS_AHEAD
from extraboard.runtime.database import OUTAGES, reading
from extraboard.services.console.monitoring.cover import CoverState
from extraboard.services.console.monitoring.standing import Standing
from extraboard.services.console.monitoring.standings import standings

_GAUGES = {
    "uncovered_hours": ("Hours that the lineups left uncovered, in the latest horizon to date.", "kind"),
    "cancelled_hours": (
        "Cancelled hours of the latest horizon to date. Realized is the least possible with hindsight.",
        "kind",
    ),
    "lineup_uncovered_hours": ("Hours that nobody has in a posted lineup.", "day"),
    "days_ahead": ("The seven days from today, by how they stand.", "state"),
    "days_unchecked": ("Unknown days of the next seven, but for those after tomorrow without a markup.",),
    "open_alerts": ("Alerts whose cause has not passed.", "severity", "acknowledged"),
}


@dataclass(frozen=True)
class DivisionGauges(Collector):
    engine: sa.Engine
    clock: Callable[[], dt.datetime] = lambda: dt.datetime.now(dt.UTC)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        gauges = {
            name: GaugeMetricFamily(f"extraboard_{name}", meaning, labels=("division", *labels))
            for name, (meaning, *labels) in _GAUGES.items()
        }
        try:
            with reading(self.engine) as connection:
                divisions = standings(connection, self.clock())
        except OUTAGES:  # the process's other metrics matter most just then
            divisions = []
        for standing in divisions:
            for name, labels, value in _samples(standing):
                if value is not None:  # what is unknown has no sample
                    gauges[name].add_metric((standing.id, *labels), value)
        yield from gauges.values()


def _samples(standing: Standing) -> Iterator[tuple[str, tuple[str, ...], float | None]]:
    if score := standing.score:
        yield "cancelled_hours", ("realized",), score.realized.cancelled_hours
        yield "cancelled_hours", ("expected",), score.expected.cancelled_hours if score.expected else None
    if standing.latest and (uncovered := standing.latest.uncovered):
        for kind in ("realized", "expected", "low", "high"):
            yield "uncovered_hours", (kind,), getattr(uncovered, kind)
    for name, date in (("today", standing.today), ("tomorrow", standing.today + DAY)):
        yield "lineup_uncovered_hours", (name,), standing.uncovered_on(date)
    states = [day.state for day in standing.cover.days[:DAYS_AHEAD]]
    for state in get_args(CoverState):
        yield "days_ahead", (state,), states.count(state)
    yield "days_unchecked", (), standing.days_unchecked
    alerts = [(alert.severity == "critical", bool(alert.in_hand)) for alert in standing.alerts]
    for critical, in_hand in product((False, True), repeat=2):
        labels = "critical" if critical else "warning", str(in_hand).lower()
        yield "open_alerts", labels, alerts.count((critical, in_hand))


def own_probes(engine: sa.Engine, clock: Callable[[], dt.datetime]) -> APIRouter:
    router, registry = APIRouter(), CollectorRegistry()
    registry.register(DivisionGauges(engine, clock))

    @router.get("/healthz")
    def health() -> dict[str, str]:
        return {"status": "ok"}

    @router.get("/readyz")
    def readiness() -> dict[str, str]:
        with reading(engine) as connection:
            connection.execute(sa.select(1))
        return {"status": "ready"}

    @router.get("/metrics")
    def metrics() -> Response:
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)

    return router
