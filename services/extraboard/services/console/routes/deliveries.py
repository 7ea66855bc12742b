"""Where the absences and the roster came from."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from starlette.exceptions import HTTPException

from extraboard.domain.rankings import as_ranked
from extraboard.domain.record import Id
from extraboard.domain.roster import by_seniority
from extraboard.feeds.records.history import rows_of
from extraboard.services.console.rankings import WishRound
from extraboard.services.console.read_model import register
from extraboard.services.console.records.confirming import on_their_way
from extraboard.services.console.records.entries import entries_of
from extraboard.services.console.records.listing import AbsenceListing
from extraboard.services.console.records.rosters import RosterHistory
from extraboard.services.console.rendering import page
from extraboard.services.console.site import may_act, site_of

router = APIRouter()
_A_PAGE = 50


@router.get("/deliveries")
def deliveries(
    request: Request, division: Id, skip: Annotated[int, Query(ge=0, le=10**6)] = 0, feeds: bool = True
) -> Response:
    with site_of(request).division(division) as opened:
        pending = on_their_way(opened.store)
        records = register.latest(opened.store, skip + _A_PAGE + 1, feeds=feeds)[skip:]
        return page(
            request,
            "deliveries.html",
            division=opened,
            entries=entries_of(opened, records[:_A_PAGE]),
            feeds=feeds,
            newer=max(skip - _A_PAGE, 0) if skip else None,
            older=skip + _A_PAGE if records[_A_PAGE:] else None,
            pending=pending,
        )


@router.get("/delivery")
def delivery(request: Request, division: Id, id_: Annotated[Id, Query(alias="id")]) -> Response:
    with site_of(request).division(division) as opened:
        store, listing = opened.store, AbsenceListing(opened, may_act(request))
        if pending := [each for each in on_their_way(store) if each.id == id_]:
            return page(request, "delivery.html", division=opened, entry=None, pending=pending)
        if (record := register.named(store, [id_]).get(id_)) is None:
            raise HTTPException(404, f"id: there is no delivery {id_!r}; choose one from the list")
        (entry,) = entries_of(opened, [record])
        rosters, about = RosterHistory(opened), entry.about
        rows = rows_of(register, store, about)
        return page(
            request,
            "delivery.html",
            division=opened,
            entry=entry,
            pending=[],
            rows=len(rows),
            absences=[listing.shown(each) for each in rows[:_A_PAGE]],
            reserves=rosters.brought_by(about.delivery) if about.delivery.holds == "roster" else None,
            is_held=record in rosters.held,
        )


@router.get("/roster")
def roster(request: Request, division: Id) -> Response:
    with site_of(request).division(division) as opened:
        pending, history, wishes = on_their_way(opened.store), RosterHistory(opened), WishRound(opened)
        return page(
            request,
            "roster.html",
            division=opened,
            reserves=by_seniority(as_ranked(opened.roster(), wishes.own)),
            round=wishes,
            origin=history.origin(),
            held=history.held,
            entries=entries_of(opened, history.records[:_A_PAGE]),
            pending=pending,
        )
