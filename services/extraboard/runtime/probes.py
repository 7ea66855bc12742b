"""Health, readiness and metrics, which every process serves."""

import logging
from collections.abc import Callable, Iterable, Set
from dataclasses import dataclass

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse
from prometheus_client import (
    CONTENT_TYPE_PLAIN_0_0_4,
    CollectorRegistry,
    Metric,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.registry import Collector

from extraboard.runtime.database import OUTAGES
from extraboard.runtime.logs import explain

log = logging.getLogger(__name__)
PATHS = ("/healthz", "/readyz", "/metrics")

Check = Callable[[], bool]


@dataclass(eq=False)
class _Measured(Collector):
    measure: Callable[[], Iterable[Metric]]

    def collect(self) -> Iterable[Metric]:
        try:
            return list(self.measure())
        except OUTAGES as error:  # the other metrics matter most during an outage
            log.warning("some metrics are missing: %s", explain(error))
            return []


class Probes:
    """Checks must not block. Only their names are shown, since the routes are open to anyone."""

    def __init__(self) -> None:
        self.registry = CollectorRegistry(auto_describe=False)
        ProcessCollector(registry=self.registry)
        self.alive: dict[str, Check] = {}
        """When one fails, only a restart helps."""
        self.ready: dict[str, Check] = {}
        self.dispensable: set[str] = set()
        """Those of `ready` without which requests can still be served. /readyz names them, but passes."""

    def measure(self, metrics: Callable[[], Iterable[Metric]]) -> None:
        """`metrics` is called at each scrape, and may read the store."""
        self.registry.register(_Measured(metrics))

    def router(self) -> APIRouter:
        router = APIRouter(tags=["operations"])

        @router.get("/healthz", summary="503 when the process needs a restart")
        async def healthz() -> Response:
            return _verdict(self.alive)

        @router.get("/readyz", summary="503 while the process waits for its broker or database")
        async def readyz() -> Response:
            return _verdict(self.alive | self.ready, self.dispensable)

        @router.get("/metrics", summary="Prometheus metrics", response_class=Response)
        def metrics() -> Response:
            return Response(generate_latest(self.registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)

        return router


def _verdict(checks: dict[str, Check], dispensable: Set[str] = frozenset()) -> Response:
    failing = sorted(name for name, check in list(checks.items()) if not check())
    if set(failing) - dispensable:
        return JSONResponse({"status": "failing", "failing": failing}, 503)
    return JSONResponse({"status": "degraded" if failing else "ok", "failing": failing})
