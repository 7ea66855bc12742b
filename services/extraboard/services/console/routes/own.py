"""A reserve's own page, API and calendar. Who they are comes from their account, and never from a request."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import ConfigDict, Field
from starlette.exceptions import HTTPException

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.domain.patterns import parse_pattern
from extraboard.domain.record import Date, Id, Record, Text
from extraboard.events.envelope import announce
from extraboard.events.rankings import MOMENT, ChoicesRanked
from extraboard.runtime.database import lock, reading
from extraboard.runtime.service import Store
from extraboard.services.console.accounts import directory, keys
from extraboard.services.console.accounts.roles import as_reserve
from extraboard.services.console.division import DivisionView
from extraboard.services.console.own.asking import own_why_not
from extraboard.services.console.own.view import OwnDuty, OwnHorizon, OwnView
from extraboard.services.console.policy import RESERVES
from extraboard.services.console.rankings import keep_ranking
from extraboard.services.console.read_model import NAME
from extraboard.services.console.rendering import link, page
from extraboard.services.console.routes.api import api_router
from extraboard.services.console.site import Site, address, site_of

router, api = APIRouter(), api_router()


class OwnChoices(Record):
    model_config = ConfigDict(defer_build=False)  # FastAPI warns of a model that is built late

    choices: Annotated[list[Text], Field(max_length=42)]
    """The favorite first. It may be partial, and an empty list means no preference."""


class Me(Record):
    id: str
    division: str
    name: str
    choices: list[str]
    """Those that count: their own, or else the roster's."""
    patterns: list[str]
    """Those on offer."""
    next_horizon: dt.date
    deadline: dt.datetime
    """Choices given before it count for `next_horizon`."""
    days_off: list[dt.date]
    """In today's published markup and any later one."""
    markups: list[OwnHorizon]
    duties: list[OwnDuty]
    """Today's and tomorrow's, once they are posted."""


@api.get("/me")
def get_me(request: Request) -> Me:
    """For a reserve: their own wishes, days off and duties."""
    with _own(site_of(request)) as own:
        return Me(
            id=own.id,
            division=own.division.id,
            name=own.reserve.name,
            choices=own.round.choices_of(own.reserve),
            patterns=list(own.round.offered_to(own.reserve)),
            next_horizon=own.round.horizon,
            deadline=own.round.deadline,
            days_off=own.days_off,
            markups=own.horizons,
            duties=own.duties(),
        )


@api.put("/me/choices")
def put_my_choices(request: Request, given: OwnChoices) -> Me:
    """Takes the place of their ranking. It holds for every later horizon, until they change it."""
    _rank(site_of(request), given.choices)
    return get_me(request)


@router.get("/me")
def own_page(request: Request, saved: bool = False) -> Response:
    return _page(request, saved=saved)


@router.post("/me/choices")
def rank(request: Request, choice: Annotated[list[Text] | None, Form()] = None) -> Response:
    try:
        _rank(site_of(request), [each for each in choice or () if each])
    except InputError as problem:
        shown = _page(request, typed=choice, problem=str(problem).removeprefix("choices: "))
        shown.status_code = 422
        return shown
    return RedirectResponse("/me?saved=1#wishes", 303)


@router.get("/me/why-not")
def why_not(request: Request, horizon: Date, pattern: Id) -> Response:
    with _own(site_of(request)) as own:
        held = next((each for each in own.horizons if each.horizon_start == horizon and each.pattern), None)
        if held is None:
            raise HTTPException(404, f"You have no pattern in a published markup from {horizon}.")
        markup = own.markups[horizon]
    pattern = markup.briefing.settings.offered(pattern)
    answer = "You have it." if pattern == held.pattern else own_why_not(markup, own.id, pattern)
    return page(request, "own_why_not.html", held=held, pattern=pattern, answer=answer)


@router.post("/me/calendar")
def subscribe(request: Request, stop: Annotated[bool, Form()] = False) -> Response:
    site = site_of(request)
    with site.acting() as acting:
        if (account := directory.get(acting.connection, site.user.account or "")) is None:
            raise HTTPException(403, "Your account has just been removed.")
        secret = None if stop else directory.give(acting, account, "calendar")
        for key in keys.held_by(acting.connection, account.id, acting.now) if stop else ():
            if key.kind == "calendar":
                directory.revoke(acting, account, key.id)
    if secret is None:
        return RedirectResponse("/me#calendar", 303)
    return page(request, "own_calendar.html", address=address(request, link("/calendar.ics", key=secret)))


@router.get("/calendar.ics")
def calendar(request: Request, key: Text = "") -> Response:
    """A calendar cannot sign in, so the address is its key, and opens nothing else."""
    from extraboard.services.console.own.calendar import feed_of

    site = site_of(request)
    with reading(site.engine) as connection:
        found = keys.find(connection, key, site.clock(), "calendar")
        account = directory.get(connection, found.account) if found else None
    if not (found and account and account.reserve):
        raise HTTPException(
            410, "This calendar address has been replaced or revoked. Get a new one on your page."
        )
    keys.note_use(site.engine, found, site.clock())
    with _own(site.for_user(account.as_user(), RESERVES)) as own:
        return Response(feed_of(own), media_type="text/calendar")


def _who(site: Site) -> tuple[str, str]:
    who = as_reserve(site.user.grants)
    assert who, "the guard lets only reserves in"
    return who


@contextmanager
def _own(site: Site) -> Iterator[OwnView]:
    division, id_ = _who(site)
    with site.division(division) as opened:
        own = OwnView(opened, id_)
        _ = own.reserve  # someone who has left the roster is told so, and sees nothing
        yield own


def _rank(site: Site, typed: Sequence[str]) -> None:
    division, id_ = _who(site)
    with site.engine.begin() as connection:
        lock(connection, NAME, division)
        own = OwnView(DivisionView.open(store := Store(connection, division, site.clock())), id_)
        choices, before = _checked(typed, own.round.offered_to(own.reserve)), own.round.own.get(id_)
        if before and (before.choices, before.against, before.yields) == (
            choices,
            own.reserve.choices,
            False,
        ):
            return
        time = max(store.now, before.decided_at + MOMENT) if before else store.now
        said = ChoicesRanked(
            division=division,
            reserve=id_,
            choices=choices,
            ranked_at=time,
            decided_at=time,
            against=own.reserve.choices,
        )
        keep_ranking(store, event := announce(said, NAME, store.now))
        site.write(connection, [event])


def _checked(typed: Sequence[str], offered: Sequence[str]) -> tuple[str, ...]:
    try:
        choices = tuple(parse_pattern(text).name for text in typed)
    except InputError as error:
        raise InputError(f"choices: {error}") from None
    for name in choices:
        if name not in offered:
            raise InputError(f"choices: {name} is not on offer; choose from {', '.join(offered)}")
        if choices.count(name) > 1:
            raise InputError(f"choices: {name} is there twice; give each pattern one place")
    return choices


def _page(request: Request, **values: Any) -> Response:
    site = site_of(request)
    with _own(site) as own:
        held = keys.held_by(own.division.store.connection, site.user.account or "", site.clock())
        feed = next((key for key in held if key.kind == "calendar"), None)
        blank = {"saved": False, "typed": None, "problem": None}
        return page(request, "own.html", own=own, feed=feed, DAY=DAY, **blank | values)
