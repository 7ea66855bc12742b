"""The alerts, and a person's word that they have one in hand."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import Field
from starlette.exceptions import HTTPException

from extraboard.domain.record import Id, Text
from extraboard.events.alerts import AlertAcknowledged
from extraboard.events.envelope import announce
from extraboard.runtime.database import lock, reading
from extraboard.runtime.service import Store
from extraboard.services.console.alerts.keeping import keep_acknowledgement, stored
from extraboard.services.console.alerts.listing import by_urgency, detail_of, find_alerts
from extraboard.services.console.forms import SignedForm
from extraboard.services.console.monitoring.standings import standings
from extraboard.services.console.read_model import NAME
from extraboard.services.console.rendering import link, page
from extraboard.services.console.site import site_of

router = APIRouter()
_CLEARED_SHOWN = 50


class AcknowledgementForm(SignedForm):
    alert: Id
    revision: int = Field(default=0, ge=0)
    note: Text = ""
    everywhere: bool = False
    """It came from the list of all divisions, and goes back there."""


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
            open=by_urgency(find_alerts(connection, division, cleared=False)),
            cleared=find_alerts(connection, division, cleared=True, limit=_CLEARED_SHOWN),
            most_cleared=_CLEARED_SHOWN,
        )


@router.post("/alerts/acknowledge")
def acknowledge(request: Request, form: Annotated[AcknowledgementForm, Form()]) -> Response:
    """It is kept at once as well as sent, so that the next page shows it even while the broker is down."""
    site, author = site_of(request), form.signed(request)
    site.check(form.division)
    with site.engine.begin() as connection:
        lock(connection, NAME, form.division)
        store = Store(connection, form.division, site.clock())
        if (row := stored(store, form.alert))["raised_on"] is None:
            raise HTTPException(404, f"alert: {form.division} has none called {form.alert!r}")
        seen = min(form.revision, detail_of(row["detail"]).revision)
        said = AlertAcknowledged(
            division=form.division, alert=form.alert, revision=seen, author=author, note=form.note.strip()
        )
        event = announce(said, NAME, store.now)
        keep_acknowledgement(store, event)
        site.write(connection, [event])
    return RedirectResponse(link("/alerts", division=None if form.everywhere else form.division), 303)
