"""The whole agency: how its divisions stand, and their alerts."""

from fastapi import APIRouter, Request, Response

from extraboard.domain.record import Id
from extraboard.runtime.database import reading
from extraboard.services.console.alerts import find_alerts
from extraboard.services.console.rendering import page
from extraboard.services.console.site import site_of
from extraboard.services.console.standing import standings

router = APIRouter()
_CLEARED_SHOWN = 50


@router.get("/")
def overview(request: Request) -> Response:
    site = site_of(request)
    with reading(site.engine) as connection:
        return page(request, "overview.html", standings=standings(connection, site.clock()))


@router.get("/alerts")
def alerts(request: Request, division: Id | None = None) -> Response:
    site = site_of(request)
    opened = site.find(division) if division else None
    with reading(site.engine) as connection:
        return page(
            request,
            "alerts.html",
            division=opened,
            standings={each.id: each for each in standings(connection, site.clock(), division)},
            open=find_alerts(connection, division, cleared=False),
            cleared=find_alerts(connection, division, cleared=True, limit=_CLEARED_SHOWN),
            most_cleared=_CLEARED_SHOWN,
        )
