"""A dispatcher's actions. Each becomes an event, and the browser waits for markup-solver's answer."""

import uuid
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import Field

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.domain.record import Date, Id, Text
from extraboard.domain.settings import PatternName, Slots
from extraboard.events.absences import EventId
from extraboard.events.envelope import announce
from extraboard.events.triggers import AmendmentRequested, DraftApproved, DraftDiscarded, MarkupDue, Trigger
from extraboard.services.console import read_model as model
from extraboard.services.console.division import DivisionView
from extraboard.services.console.forms import SignedForm
from extraboard.services.console.rendering import link, page
from extraboard.services.console.routes.markups import Number
from extraboard.services.console.site import site_of, user_of

router = APIRouter()
AnswerPage = Literal["/markup", "/signup"]
Count = Annotated[int, Field(ge=0, le=10_000)]
Typed = Annotated[str, Field(pattern=r"^[0-9]{1,5}(,[0-9]{1,5})*$", max_length=4000)]
"""A sign-up's numbers, which go along with the wait for an answer, so that a refusal does not lose them."""


class Action(SignedForm):
    horizon: Date


class Approval(Action):
    draft: Number
    at_cutoff: bool = False


class Discarding(Action):
    draft: Number
    reason: Text = ""


class Amendment(Action):
    """With none of the wishes below, the markup is solved again on the present roster."""

    reason: Text = ""
    effective_from: Date | None = None
    draft: Number | None = None
    reserve: Id | None = None
    pin: PatternName | None = None
    forbid: PatternName | None = None
    swap_with: Id | None = None
    release: Id | None = None
    give_back: bool = False
    """Makes the release a restore."""
    slots_of: PatternName | None = None
    least: Count = 0
    most: Count | None = None
    afresh: bool = False
    until: Date | None = None
    restore: Id | None = None
    revert_to: Number | None = None
    without: Id | None = None
    based_on: Number | None = None

    def requested_by(self, author: str, roster_event: str | None) -> AmendmentRequested:
        reserve = self.reserve or ""
        if not reserve and (self.pin or self.forbid or self.swap_with):
            raise InputError("reserve: choose the reserve to pin, forbid or swap")
        if reserve == self.swap_with:
            raise InputError("swap_with: choose two different reserves")
        release, restore = (None, self.release) if self.give_back else (self.release, self.restore)
        return AmendmentRequested(
            division=self.division,
            horizon_start=self.horizon,
            author=author,
            reason=self.reason,
            effective_from=self.effective_from,
            draft=self.draft,
            pin={reserve: self.pin} if self.pin else {},
            forbid={reserve: (self.forbid,)} if self.forbid else {},
            swap=((reserve, self.swap_with),) if self.swap_with else (),
            release=(release,) if release else (),
            slots={self.slots_of: Slots(least=self.least, most=self.most)} if self.slots_of else {},
            afresh=self.afresh,
            until=self.until,
            restore=(restore,) if restore else (),
            revert_to=self.revert_to,
            without=(self.without,) if self.without else (),
            based_on=self.based_on,
            roster_event=roster_event,
        )


@router.post("/markup/run")
def run_now(request: Request, action: Annotated[Action, Form()]) -> Response:
    with site_of(request).division(action.division) as division:
        if action.horizon not in division.open_horizons:
            raise InputError(f"horizon: choose {' or '.join(map(str, division.open_horizons))}")
    author = user_of(request).name or action.author or "someone at the console"
    return ask(request, MarkupDue(division=action.division, horizon_start=action.horizon, author=author))


@router.post("/markup/amend")
def amend(request: Request, amendment: Annotated[Amendment, Form()]) -> Response:
    with site_of(request).division(amendment.division) as division:
        _check_markup(division, amendment.horizon, amendment.draft)
        day = amendment.effective_from or max(amendment.horizon, division.today + DAY)
        roster = model.rosters.in_force(division.store, day)
    return ask(
        request, amendment.requested_by(amendment.signed(request), roster.event_id if roster else None)
    )


@router.post("/markup/discard")
def discard(request: Request, asked: Annotated[Discarding, Form()]) -> Response:
    with site_of(request).division(asked.division) as division:
        _check_markup(division, asked.horizon, asked.draft)
    signature = {"author": asked.signed(request), "reason": asked.reason}
    trigger = DraftDiscarded(
        division=division.id, horizon_start=asked.horizon, draft=asked.draft, **signature
    )
    return ask(request, trigger)


@router.post("/markup/approve")
def approve(request: Request, approval: Annotated[Approval, Form()]) -> Response:
    with site_of(request).division(approval.division) as division:
        _check_markup(division, approval.horizon, approval.draft)
    author, draft = approval.signed(request), approval.draft
    trigger = DraftApproved(
        division=division.id,
        horizon_start=approval.horizon,
        draft=draft,
        author=author,
        at_cutoff=approval.at_cutoff,
    )
    return ask(request, trigger, approving=draft)


@router.get("/markup/answer")
def answer(
    request: Request,
    division: Id,
    horizon: Date,
    to: EventId,
    approving: Number | None = None,
    then: AnswerPage = "/markup",
    typed: Typed | None = None,
) -> Response:
    with site_of(request).division(division) as opened:
        found = opened.answer_to(to)
        if approving and not found:
            found = _published_from(opened, horizon, approving)
        published = horizon in opened.published_horizons
    if found and found.refusal is None:
        return _go_to(then, division=division, horizon=horizon, version=found.version, draft=found.draft)
    if found and typed:
        return _go_to("/signup", division=division, horizon=horizon, refused=to, typed=typed)
    if not found and published and to.startswith(MarkupDue.event_name):  # a second one gets no answer
        return _go_to("/markup", division=division, horizon=horizon)
    return page(
        request,
        "answer.html",
        division=opened,
        horizon=horizon,
        refusal=found and found.refusal,
        instead=found and found.draft,
        then=then,
    )


def _check_markup(division: DivisionView, horizon: Date, draft: int | None) -> None:
    """A page takes any day of a horizon, but an event names it by its first."""
    if (start := division.existing_markup(horizon, draft=draft).horizon_start) != horizon:
        raise InputError(f"horizon: give its first day, {start}")


def _published_from(division: DivisionView, horizon: Date, draft: int) -> model.Answer | None:
    """An approved draft is published as the answer to the request that made it, not to the approval."""
    made_for = division.existing_markup(horizon, draft=draft).request
    found = division.answer_to(made_for)
    return found if found and found.version else None


def ask(
    request: Request,
    trigger: Trigger,
    approving: int | None = None,
    then: AnswerPage | None = None,
    typed: str | None = None,
) -> Response:
    site = site_of(request)
    event = announce(trigger, model.NAME, site.clock(), key=uuid.uuid4().hex)
    site.send([event])
    markup = {"division": trigger.division, "horizon": trigger.horizon_start}
    return _go_to("/markup/answer", **markup, to=event.id, approving=approving, then=then, typed=typed)


def _go_to(path: str, **parameters: Any) -> Response:
    return RedirectResponse(link(path, **parameters), 303)
