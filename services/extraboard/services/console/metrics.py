"""The console's figures for Prometheus, and probes for a console that runs by itself."""

from collections.abc import Iterator
from dataclasses import dataclass

import sqlalchemy as sa
from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from extraboard.runtime.database import OUTAGES, reading
from extraboard.services.console.read_model import latest_horizons


@dataclass(frozen=True)
class CancelledHours(Collector):
    engine: sa.Engine

    def collect(self) -> Iterator[GaugeMetricFamily]:
        gauge = GaugeMetricFamily(
            "extraboard_cancelled_hours",
            "Cancelled hours of the latest horizon to date. Realized is the least possible with hindsight.",
            labels=("division", "kind"),
        )
        try:
            with reading(self.engine) as connection:
                scores = latest_horizons(connection)
        except OUTAGES:  # the process's other metrics matter most just then
            scores = {}
        for division, score in scores.items():
            gauge.add_metric((division, "realized"), score.realized.cancelled_hours)
            if score.expected:
                gauge.add_metric((division, "expected"), score.expected.cancelled_hours)
        yield gauge


def own_probes(engine: sa.Engine) -> APIRouter:
    router, registry = APIRouter(), CollectorRegistry()
    registry.register(CancelledHours(engine))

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
