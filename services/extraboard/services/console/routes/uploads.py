"""Uploads. The browser sends the file twice, for the preview and for good, so that none is ever kept."""

import hashlib
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response, UploadFile

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id
from extraboard.events.divisions import RosterUpdated
from extraboard.events.records import DeliveryMade
from extraboard.feeds.importing import read_upload
from extraboard.feeds.mapping import DateOrder
from extraboard.services.console.guard import LARGEST_BODY
from extraboard.services.console.rendering import page
from extraboard.services.console.site import site_of

router = APIRouter()
_LIMIT_MB = LARGEST_BODY["/upload"] // 10**6


@router.get("/upload")
def choose(request: Request, division: Id) -> Response:
    with site_of(request).division(division) as opened:
        return page(request, "upload.html", division=opened, limit=_LIMIT_MB, kind="absences", shipment=None)


@router.post("/upload")
def upload(
    request: Request,
    division: Annotated[Id, Form()],
    kind: Annotated[Literal["absences", "reserves"], Form()],
    file: UploadFile,
    date_order: Annotated[DateOrder | None, Form()] = None,
    confirm: Annotated[str, Form()] = "",
) -> Response:
    """Sends nothing unless `confirm` is the fingerprint that this very file's preview showed."""
    site = site_of(request)
    with site.division(division) as opened:
        board = {reserve.id for reserve in opened.roster()}
    content = file.file.read()
    fingerprint = hashlib.sha256(f"{kind} {date_order} ".encode() + content).hexdigest()
    if confirm and confirm != fingerprint:
        raise InputError("file: it is not the one that was previewed; preview it again")
    name = file.filename or kind
    shipment = read_upload(kind, name, content, division, opened.settings, site.clock(), date_order)
    if confirm:
        site.send(shipment.events)
    data = [event.data for event in shipment.events]
    reserves = [reserve for each in data if isinstance(each, RosterUpdated) for reserve in each.reserves]
    listed = {reserve.id for reserve in reserves}
    return page(
        request,
        "upload.html",
        division=opened,
        limit=_LIMIT_MB,
        kind=kind,
        date_order=date_order,
        shipment=shipment,
        fingerprint=fingerprint,
        sent=bool(confirm),
        absences=[row for each in data if isinstance(each, DeliveryMade) for row in each.reported],
        reserves=reserves,
        joining=sorted(listed - board),
        leaving=sorted(board - listed) if reserves else [],
    )
