"""Who has not ranked, and conflicts between a reserve's own ranking and the roster's wishes."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id, Text
from extraboard.events.envelope import announce
from extraboard.events.rankings import ChoicesRanked
from extraboard.runtime.database import lock
from extraboard.runtime.service import Store
from extraboard.services.console.accounts import directory
from extraboard.services.console.division import DivisionView
from extraboard.services.console.forms import SignedForm
from extraboard.services.console.rankings import WishRound, keep_ranking
from extraboard.services.console.read_model import NAME
from extraboard.services.console.rendering import link, page
from extraboard.services.console.site import site_of

router = APIRouter()


class SettlingForm(SignedForm):
    reserve: Id
    counts: Literal["own", "roster"]
    seen: Text
    """The two lists as the page showed them."""


@router.get("/roster/wishes")
def wishes(request: Request, division: Id) -> Response:
    with site_of(request).division(division) as opened:
        signing_in = {each.reserve for each in directory.everyone(opened.store.connection)}
        with_page = {who[1] for who in signing_in if who and who[0] == division}
        return page(
            request,
            "wishes.html",
            division=opened,
            round=WishRound(opened),
            with_page=with_page,
            stamp=_stamp,
        )


@router.post("/roster/wishes")
def settle(request: Request, form: Annotated[SettlingForm, Form()]) -> Response:
    site, author = site_of(request), form.signed(request)
    site.check(form.division)
    with site.engine.begin() as connection:
        lock(connection, NAME, form.division)
        wishes = WishRound(DivisionView.open(store := Store(connection, form.division, site.clock())))
        if form.seen != _stamp(wishes, form.reserve):
            raise InputError(
                f"The wishes of {form.reserve} have changed since that page. Go back and reload it."
            )
        own, listed = wishes.own[form.reserve], wishes.listed[form.reserve]
        said = ChoicesRanked.settling(
            form.division, own, listed, author, store.now, yields=form.counts == "roster"
        )
        keep_ranking(store, event := announce(said, NAME, store.now))
        site.write(connection, [event])
    return RedirectResponse(link("/roster/wishes", division=form.division), 303)


def _stamp(wishes: WishRound, reserve: str) -> str | None:
    """None without a difference to settle."""
    own, listed = wishes.own.get(reserve), wishes.listed.get(reserve)
    if own and listed and own.differs_from(listed):
        return f"{' '.join(own.choices)} / {' '.join(listed.choices)}".strip()
    return None
