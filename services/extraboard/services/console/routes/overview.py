"""The whole agency: how its divisions stand."""

from fastapi import APIRouter, Request, Response

from extraboard.runtime.database import reading
from extraboard.services.console.alerts.listing import find_alerts
from extraboard.services.console.monitoring.standings import standings
from extraboard.services.console.monitoring.tasks import stray_tasks
from extraboard.services.console.notices.outbox import is_troubled
from extraboard.services.console.rendering import page
from extraboard.services.console.site import may_set_up, site_of

router = APIRouter()


@router.get("/")
def overview(request: Request) -> Response:
    site = site_of(request)
    with reading(site.engine) as connection:
        found = standings(connection, site.clock())
        return page(
            request,
            "overview.html",
            standings=found,
            strays=stray_tasks(find_alerts(connection, None, cleared=False), {each.id for each in found}),
            may_set_up=may_set_up(request),
            notices_fail=is_troubled(connection),
        )
