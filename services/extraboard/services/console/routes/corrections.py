"""Corrections to the records. Each is previewed, and then confirmed with a name and a reason."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from extraboard.domain.errors import InputError
from extraboard.feeds.records.corrections import Signature
from extraboard.feeds.records.vouching import day_after_undo
from extraboard.services.console.division import DivisionView
from extraboard.services.console.problems import wants_page
from extraboard.services.console.read_model import register
from extraboard.services.console.records.confirming import Confirmation
from extraboard.services.console.records.correcting import CorrectionForm, Corrector
from extraboard.services.console.records.days import KnownDays
from extraboard.services.console.records.entries import entries_of
from extraboard.services.console.records.listing import AbsenceListing
from extraboard.services.console.rendering import link, page
from extraboard.services.console.site import may_act, site_of

router = APIRouter()


@router.get("/correct")
def ask(request: Request, form: Annotated[CorrectionForm, Query()]) -> Response:
    if not may_act(request):
        raise HTTPException(403, "the records of a replay cannot be corrected")
    return correct(request, form.model_copy(update={"confirm": ""}))


@router.post("/correct")
def correct(request: Request, form: Annotated[CorrectionForm, Form()]) -> Response:
    site = site_of(request)
    with site.division(form.division) as opened:
        confirmation = Confirmation(opened.store, repr(form.asked), form.confirm)
        if not confirmation.sent:
            signed = (form.signed(request), form.reason) if form.confirm else ("someone", "a preview")
            try:
                proposal = Corrector(opened, form, Signature(*signed, confirmation.time)).proposal()
            except InputError as refusal:
                if form.action in ("add", "edit") and wants_page(request):
                    return _form_again(request, opened, form, refusal)
                raise
            proposal = replace(
                proposal, questions=proposal.questions + confirmation.doubts(proposal.delivery.holds)
            )
            confirmation.send(site, proposal)
        if confirmation.sent:
            return RedirectResponse(link("/delivery", division=opened.id, id=confirmation.sent.id), 303)
        targets = [register.find(opened.store, form.delivery)] if form.delivery else []
        return page(
            request,
            "correct.html",
            division=opened,
            form=form,
            target=next(iter(entries_of(opened, targets)), None),
            proposal=proposal,
            of_the_day=day_after_undo(register, opened.store, opened.settings, proposal.delivery),
            token=confirmation.token_for(proposal),
            is_stale=bool(form.confirm),
            listing=AbsenceListing(opened, names_operators=True),
            known=KnownDays(opened),
        )


def _form_again(
    request: Request, opened: DivisionView, form: CorrectionForm, refusal: InputError
) -> Response:
    """With what was typed, so that only the mistake needs mending."""
    which = form.model_dump(include={"action", "date", "key"}, exclude_none=True)
    shown = page(request, "absence_refused.html", division=opened, form=form, which=which, refusal=refusal)
    shown.status_code = 422
    return shown
