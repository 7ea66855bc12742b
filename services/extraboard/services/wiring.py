"""The one place that knows every service."""

from extraboard.runtime.service import Service
from extraboard.services.absence_ingest import service as absence_ingest
from extraboard.services.clock import service as clock
from extraboard.services.console import service as console
from extraboard.services.evaluator import service as evaluator
from extraboard.services.markup_solver import service as markup_solver
from extraboard.services.scenarios import service as scenarios


def services(grace_seconds: float = markup_solver.GRACE_SECONDS) -> dict[str, Service]:
    """By name, in the order in which events flow."""
    in_order = (
        absence_ingest.SERVICE,
        scenarios.SERVICE,
        markup_solver.service(grace_seconds),
        evaluator.SERVICE,
        clock.SERVICE,
        console.SERVICE,
    )
    return {service.name: service for service in in_order}


SERVICES = services()
