"""A division's settings: to read, to change after a review, and to download."""

import secrets
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id, Text
from extraboard.feeds.division import SETTINGS_FILE, Division
from extraboard.feeds.division_text import as_toml, division_with, values_of
from extraboard.runtime.followed import LONGEST_HOLD, wait_id
from extraboard.runtime.service import Store
from extraboard.services.console import exports
from extraboard.services.console.division import DivisionView
from extraboard.services.console.forms import SignedForm, posted
from extraboard.services.console.rendering import link, page
from extraboard.services.console.setup import questions
from extraboard.services.console.setup.editing import SettingsEdit, hold_settings
from extraboard.services.console.setup.history import SettingsHistory, read_text
from extraboard.services.console.site import site_of

router = APIRouter()


class SettingsForm(SignedForm):
    """Beside these it has the answers to the questions, unless it has `text` or `restore`."""

    seen: str = ""
    """The `division.toml` that its page started from."""
    text: str | None = None
    draft: str = ""
    """Text that was under review when the answers were changed again."""
    restore: Id | None = None
    """The time of an earlier edition."""
    reason: Text = ""
    confirm: Text = ""


@router.get("/settings")
def show(request: Request, division: Id, saved: bool = False) -> Response:
    with site_of(request).division(division) as view:
        return _page(request, SettingsHistory(view), saved=saved)


@router.get("/settings/division.toml")
def download(request: Request, division: Id) -> Response:
    with site_of(request).division(division) as view:
        text = as_toml(SettingsHistory(view).present)
    return exports.download(text.encode(), "application/toml", SETTINGS_FILE)


@router.post("/settings")
def change(request: Request, fields: Annotated[FormData, Depends(posted)]) -> Response:
    """Saves nothing unless `confirm` is the token of a review that still holds."""
    answers = {name: text for name, text in fields.items() if isinstance(text, str)}
    site, form = site_of(request), SettingsForm.model_validate(answers)
    saved = RedirectResponse(link("/settings", division=site.find(form.division).id, saved=1), 303)
    with site.engine.begin() as connection:
        hold_settings(store := Store(connection, form.division, site.clock()))
        history = SettingsHistory(DivisionView.open(store))
        if any(each.token == form.confirm for each in history.changes):
            return saved
        if history.folder_read_at:
            raise HTTPException(409, f"This division follows a folder. Change the {SETTINGS_FILE} there.")
        seen = read_text(form.division, form.seen) if form.seen else history.present
        typed = {"seen": seen, "form": form, "typed": answers}
        try:
            edit = SettingsEdit(history, seen, _wanted(history, seen, form, answers))
            outcome = edit.outcome
            if edit.differences and form.confirm.startswith(outcome):
                edit.save(site, form.confirm, form.signed(request), form.reason)
                return saved
        except InputError as error:
            fault = str(error) if form.text else questions.in_words(str(error))
            response = _page(request, history, **typed, fault=fault)
            response.status_code = 422
            return response
        token = outcome + secrets.token_hex(8)
        return _page(request, history, **typed, edit=edit, token=token)


def _wanted(
    history: SettingsHistory, seen: Division, form: SettingsForm, answers: dict[str, str]
) -> Division:
    if form.text:
        return read_text(seen.id, form.text)
    if not form.restore:
        draft = read_text(seen.id, form.draft) if form.draft else seen
        return division_with(seen.id, values_of(draft) | questions.values_from(answers))
    for entry in history.entries:
        if entry.time.isoformat() == form.restore:
            return replace(seen, settings=entry.settings)
    raise InputError("restore: there are no settings of that time")


def _page(request: Request, history: SettingsHistory, **values: Any) -> Response:
    """The fields keep what was typed, so that it can be mended."""
    seen, edit, read_at = values.pop("seen", history.present), values.get("edit"), history.folder_read_at
    shown = edit.wanted if edit else seen
    typed = {} if edit else values.get("typed", {})
    return page(
        request,
        "settings.html",
        division=history.view,
        history=history,
        questions=questions,
        seen=as_toml(seen),
        answers=questions.answers_for(values_of(shown)) | typed,
        text=typed.get("text") or as_toml(shown),
        stopped=wait_id(seen.id) if read_at and history.view.store.now - read_at > LONGEST_HOLD else None,
        **dict.fromkeys(("form", "edit", "fault", "saved")) | values,
    )
