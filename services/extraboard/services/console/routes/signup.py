"""A sign-up: posting the slots, and entering the picks."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id
from extraboard.domain.settings import PatternName
from extraboard.domain.signup import SignupSheet
from extraboard.events.absences import EventId
from extraboard.events.triggers import PickEntered, SignupPosted
from extraboard.printouts.signup import PickSheet
from extraboard.services.console import exports
from extraboard.services.console.division import DivisionView
from extraboard.services.console.grid import MarkupGrid
from extraboard.services.console.problems import wants_page
from extraboard.services.console.rendering import page
from extraboard.services.console.routes.actions import Action, Count, Typed, ask
from extraboard.services.console.routes.markups import Number, Which
from extraboard.services.console.site import site_of

router = APIRouter()


class SlotPosting(Action):
    """Of the slots that one version or draft has."""

    version: Number | None = None
    draft: Number | None = None
    slots: list[Count] = []
    """In place of its own numbers: one for each pattern on offer."""
    spare: bool = False
    """Those numbers are meant to come to more slots than there are reserves."""


class WhichSheet(Which):
    refused: EventId | None = None
    """A posting that markup-solver turned down."""
    typed: Typed | None = None
    """Its numbers."""


class PickEntry(Action):
    reserve: Id
    pattern: PatternName | None = None


@router.get("/signup")
def signup(request: Request, which: Annotated[WhichSheet, Query()]) -> Response:
    with site_of(request).division(which.division) as division:
        answer = division.answer_to(which.refused) if which.refused else None
        if not (answer and answer.refusal):
            return _page(request, division, which.grid(division))
        # With the numbers that stand now, so that posting again overrides nothing unseen.
        history = division.history(division.horizon(which.horizon))
        if history.latest and (pick := history.last_open_pick):
            which = which.model_copy(update={"draft": pick.draft})
        grid = which.grid(division)
        typed = [int(number) for number in which.typed.split(",")] if which.typed else []
        return _page(
            request,
            division,
            grid,
            answer.refusal,
            typed,
            spare=sum(typed) > len(PickSheet(grid.markup).turns),
        )


def _page(
    request: Request,
    division: DivisionView,
    grid: MarkupGrid,
    refusal: str = "",
    typed: Sequence[int] = (),
    spare: bool = False,
) -> Response:
    sheet = PickSheet(grid.markup)
    return page(
        request,
        "signup.html",
        division=division,
        grid=grid,
        markup=grid.markup,
        sheet=sheet,
        is_open=division.today < grid.markup.horizon_start,
        refusal=refusal,
        spare=spare,
        numbers=typed if len(typed) == len(sheet.on_offer) else [each.slots for each in sheet.on_offer],
    )


@router.get("/signup.csv")
def as_csv(request: Request, which: Annotated[Which, Query()]) -> Response:
    with site_of(request).division(which.division) as division:
        sheet = PickSheet(which.grid(division).markup)
    return exports.download(sheet.as_csv(), "text/csv", f"signup-{sheet.markup.horizon_start}.csv")


@router.post("/signup/post")
def post(request: Request, asked: Annotated[SlotPosting, Form()]) -> Response:
    with site_of(request).division(asked.division) as division:
        markup = division.existing_markup(asked.horizon, asked.version, asked.draft)
        grid = MarkupGrid(markup, division.history(markup.horizon_start))
        try:
            slots = _slots(PickSheet(markup), asked)
        except InputError as error:
            if not wants_page(request):
                raise
            refused = _page(request, division, grid, str(error), asked.slots, asked.spare)
            refused.status_code = 422
            return refused
    posted = SignupPosted(
        division=division.id,
        horizon_start=asked.horizon,
        slots=slots,
        author=asked.signed(request),
        draft=grid.draft,
        based_on=None if grid.draft else markup.version,
    )
    return ask(request, posted, then="/signup", typed=",".join(map(str, asked.slots)) or None)


def _slots(sheet: PickSheet, asked: SlotPosting) -> SignupSheet:
    if not sheet.slots:
        raise InputError("the board has no reserves")
    slots = sheet.resized(asked.slots or [each.slots for each in sheet.on_offer])
    for total in sheet.markup.briefing.totals_of(slots) if asked.slots else ():
        if total.spare < 0:
            raise InputError(f"that is {total.text}. Every reserve needs a slot")
        if total.spare and not asked.spare:
            raise InputError(
                f"that is {total.text}. The slots that nobody picks may leave some days thin. "
                "If you mean it, tick “Allow spare slots”"
            )
    return slots


@router.post("/signup/pick")
def pick(request: Request, entry: Annotated[PickEntry, Form()]) -> Response:
    with site_of(request).division(entry.division) as division:
        division.existing_markup(entry.horizon)
    picked = {"reserve": entry.reserve, "pattern": entry.pattern, "author": entry.signed(request)}
    return ask(
        request, PickEntered(division=division.id, horizon_start=entry.horizon, **picked), then="/signup"
    )
