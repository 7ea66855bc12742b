"""A sign-up: posting the slots, and entering the picks."""

from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id
from extraboard.domain.settings import PatternName
from extraboard.events.triggers import PickEntered, SignupPosted
from extraboard.printouts.signup import PickSheet
from extraboard.services.console import exports
from extraboard.services.console.rendering import page
from extraboard.services.console.routes.actions import Action, Count, ask
from extraboard.services.console.routes.markups import Number, Which
from extraboard.services.console.site import site_of

router = APIRouter()


class SlotPosting(Action):
    """Of the slots that one version or draft has."""

    version: Number | None = None
    draft: Number | None = None
    slots: list[Count] = []
    """In place of its own numbers: one for each pattern on offer."""


class PickEntry(Action):
    reserve: Id
    pattern: PatternName | None = None


@router.get("/signup")
def signup(request: Request, which: Annotated[Which, Query()]) -> Response:
    with site_of(request).division(which.division) as division:
        grid = which.grid(division)
        markup = grid.markup
        return page(
            request,
            "signup.html",
            division=division,
            grid=grid,
            markup=markup,
            sheet=PickSheet(markup),
            is_open=division.today < markup.horizon_start,
        )


@router.get("/signup.csv")
def as_csv(request: Request, which: Annotated[Which, Query()]) -> Response:
    with site_of(request).division(which.division) as division:
        sheet = PickSheet(which.grid(division).markup)
    return exports.download(sheet.as_csv(), "text/csv", f"signup-{sheet.markup.horizon_start}.csv")


@router.post("/signup/post")
def post(request: Request, asked: Annotated[SlotPosting, Form()]) -> Response:
    with site_of(request).division(asked.division) as division:
        sheet = PickSheet(division.existing_markup(asked.horizon, asked.version, asked.draft))
    if not sheet.slots:
        raise InputError("the board has no reserves")
    slots = sheet.resized(asked.slots or [each.slots for each in sheet.on_offer])
    posted = SignupPosted(
        division=division.id, horizon_start=asked.horizon, slots=slots, author=asked.signed(request)
    )
    return ask(request, posted, then="/signup")


@router.post("/signup/pick")
def pick(request: Request, entry: Annotated[PickEntry, Form()]) -> Response:
    with site_of(request).division(entry.division) as division:
        division.existing_markup(entry.horizon)
    picked = {"reserve": entry.reserve, "pattern": entry.pattern, "author": entry.signed(request)}
    return ask(
        request, PickEntered(division=division.id, horizon_start=entry.horizon, **picked), then="/signup"
    )
