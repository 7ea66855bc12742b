"""The whole agency: how its divisions stand."""

from fastapi import APIRouter, Request, Response

from extraboard.runtime.database import reading
from extraboard.services.console.monitoring.standings import standings
from extraboard.services.console.rendering import page
from extraboard.services.console.site import site_of

router = APIRouter()


@router.get("/")
def overview(request: Request) -> Response:
    site = site_of(request)
    with reading(site.engine) as connection:
        return page(request, "overview.html", standings=standings(connection, site.clock()))
