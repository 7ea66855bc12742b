"""Uploads. The browser sends the file again for each preview and for good, so that none is ever kept."""

import hashlib
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form, Request, Response, UploadFile

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id, Text
from extraboard.feeds.importing import Kind
from extraboard.feeds.layouts import LAYOUTS
from extraboard.feeds.mapping import DateOrder
from extraboard.feeds.portable import unpacked
from extraboard.feeds.report import Undecided
from extraboard.feeds.single_file import AFTER_EDITING
from extraboard.feeds.tables.source import Source
from extraboard.services.console.division import DivisionView
from extraboard.services.console.forms import SignedForm
from extraboard.services.console.guard import LARGEST_BODY
from extraboard.services.console.mappings import mapping_in_force
from extraboard.services.console.records.confirming import Confirmation
from extraboard.services.console.records.days import KnownDays
from extraboard.services.console.records.listing import AbsenceListing
from extraboard.services.console.records.options import Uploader
from extraboard.services.console.records.uploading import read_file
from extraboard.services.console.rendering import page
from extraboard.services.console.site import site_of, user_of

router = APIRouter()
_LIMIT_MB = LARGEST_BODY["/upload"] // 10**6


class UploadForm(SignedForm):
    kind: Kind
    file: UploadFile
    date_order: DateOrder | None = None
    sheet: Id | None = None
    duration_unit: Literal["minutes", "hours"] | None = None
    option: Id = ""
    """The answer to "does it replace or add?"."""
    wishes: Literal["own", "file"] = "own"
    """Which count, where a roster's differ from a reserve's own ranking."""
    reason: Text = ""
    confirm: str = ""

    @property
    def choices(self) -> dict[str, str | None]:
        return self.model_dump(include={"date_order", "sheet", "duration_unit"})


@router.get("/upload")
def choose(request: Request, division: Id, kind: Kind = "absences") -> Response:
    with site_of(request).division(division) as opened:
        return _page(request, opened, kind=kind)


@router.post("/upload")
def upload(request: Request, form: Annotated[UploadForm, Form(media_type="multipart/form-data")]) -> Response:
    """Sends nothing unless `confirm` is the token that this very file's preview showed."""
    site, content, name = site_of(request), form.file.file.read(), form.file.filename or form.kind
    asked = repr((form.kind, form.choices, hashlib.sha256(content).hexdigest()))
    with site.division(form.division) as opened:
        confirmation = Confirmation(opened.store, asked, form.confirm)
        shown: dict[str, Any] = {"kind": form.kind, "form": form}
        with unpacked(opened.id, opened.settings, mapping_in_force(opened.store)) as division:
            source, layout = Source.of_bytes(name, content), LAYOUTS[form.kind]
            try:
                file = read_file(division, layout, source, form.choices, opened.roster(), confirmation.time)
            except Undecided as doubt:
                return _page(request, opened, **shown, undecided=doubt, choices=[doubt.choice])
        shown |= {"report": file.report, "choices": file.report.choices, "after_editing": AFTER_EDITING}
        if confirmation.sent or not file.report.records.accepted:
            return _page(request, opened, **shown, sent=confirmation.sent)
        author = user_of(request).name or form.author or ""
        uploader = Uploader(opened, file, confirmation, author, form.reason, form.wishes == "file")
        options = uploader.options(form.option)
        proposal = options.proposal
        if form.confirm and not options.is_needless:
            if proposal.delivery.replaces and not (form.signed(request) and form.reason):
                raise InputError("reason: say why it replaces the earlier delivery")
            confirmation.send(site, proposal)
        return _page(
            request,
            opened,
            **shown,
            sent=confirmation.sent,
            options=options,
            proposal=proposal,
            token=confirmation.token_for(proposal),
            is_stale=bool(form.confirm) and not options.is_needless,
            listing=AbsenceListing(opened, names_operators=True),
            known=KnownDays(opened),
        )


def _page(request: Request, division: DivisionView, **values: Any) -> Response:
    nothing: dict[str, Any] = dict.fromkeys(("form", "report", "undecided", "sent", "options")) | {
        "choices": []
    }
    mapping = next(iter(mapping_in_force(division.store)), None)
    return page(
        request, "upload.html", division=division, limit=_LIMIT_MB, mapping=mapping, **nothing | values
    )
