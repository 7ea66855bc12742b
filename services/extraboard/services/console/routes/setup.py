"""Setting up a garage: from its export to its first markup."""

from typing import Annotated, Any
from zoneinfo import available_timezones

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id
from extraboard.feeds.division_text import as_toml
from extraboard.feeds.tables.source import Source
from extraboard.runtime.database import reading
from extraboard.runtime.service import Store
from extraboard.services.console import read_model as model
from extraboard.services.console.division import DivisionView
from extraboard.services.console.forms import SignedForm, posted
from extraboard.services.console.guard import LARGEST_BODY
from extraboard.services.console.rendering import link, page
from extraboard.services.console.setup import questions
from extraboard.services.console.setup.editing import hold_settings, record
from extraboard.services.console.setup.wizard import STEPS, Wizard
from extraboard.services.console.site import may_set_up, site_of

router = APIRouter()


@router.get("/setup")
def begin(request: Request) -> Response:
    return _page(request, _wizard(request, FormData()))


@router.post("/setup")
def step(request: Request, fields: Annotated[FormData, Depends(posted)]) -> Response:
    """`go` is a step, or `finish`, which alone sends anything, or `another`."""
    wizard, target = _wizard(request, fields), str(fields.get("go"))
    if target == "another":
        wizard.start_another()
    wizard.go_to("columns" if target == "another" else target)
    is_done = False
    if target == "finish" and not wizard.fault:
        try:
            _finish(request, wizard)
            is_done = True
        except InputError as error:
            wizard.fault = str(error)
    return _page(request, wizard, is_done=is_done, is_stopped=target != wizard.step)


@router.get("/setup/markup")
def first_markup(request: Request, division: Id) -> Response:
    """Waits until the console has heard of the division."""
    site = site_of(request)
    site.check(division)
    with reading(site.engine) as connection:
        store = Store(connection, division, site.clock())
        if model.settings_changes.keys(store) and not (
            model.settings.all(store) and model.rosters.all(store)
        ):
            return page(request, "setup_waiting.html")
        horizon = DivisionView.open(store).open_horizons[0]
    return RedirectResponse(link("/markup", division=division, horizon=horizon), 303)


def _wizard(request: Request, fields: FormData) -> Wizard:
    if not may_set_up(request):
        raise HTTPException(403, "A garage is set up by an admin of all divisions, on a live system.")
    site, answers, sources = site_of(request), {}, {}
    for name, value in fields.items():
        if isinstance(value, str):
            answers[name] = value
        elif value.filename:
            sources[name] = Source.of_bytes(value.filename, value.file.read())
    answers.pop("go", None)
    with reading(site.engine) as connection:
        known = model.settings_in_force(connection, site.clock())
        taken = [
            *known,
            *(each.name for each in known.values()),
            *model.settings_changes.divisions(connection),
        ]
    return Wizard(answers, sources, taken, site.clock())


def _finish(request: Request, wizard: Wizard) -> None:
    """Sent once, however often it is pressed."""
    assert wizard.contents
    site, division, token = site_of(request), wizard.contents.division, wizard.answers["token"]
    form = SignedForm.model_validate({"division": division.id, "author": wizard.answers.get("author", "")})
    author, text, time = form.signed(request), as_toml(division), wizard.contents.now
    events = wizard.events(author)
    with site.engine.begin() as connection:
        hold_settings(store := Store(connection, division.id, time))
        changes = model.settings_changes.all(store)
        if any((each.token, each.text) == (token, text) for each in changes):
            return
        if changes or model.settings.all(store):
            raise InputError(
                f"{division.settings.name} is set up already. Change it under its Settings, "
                "or give this garage another name"
            )
        change = model.SettingsChange(time=time, token=token, author=author, reason="", text=text)
        record(site, store, change, events)


def _page(request: Request, wizard: Wizard, **values: Any) -> Response:
    return page(
        request,
        "setup.html",
        wizard=wizard,
        answers=wizard.answers,
        steps=STEPS,
        questions=questions,
        zones=sorted(available_timezones()) if wizard.step == "export" else (),
        limit=LARGEST_BODY["/setup"] // 10**6,
        **{"is_done": False, "is_stopped": False} | values,
    )
