"""A day's absences, and the history of one."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from extraboard.domain.calendar import DAY
from extraboard.domain.record import Date, Id
from extraboard.runtime.database import reading
from extraboard.services.console.read_model import register, settings_in_force
from extraboard.services.console.records.confirming import on_their_way
from extraboard.services.console.records.days import KnownDays
from extraboard.services.console.records.grouping import by_absence, pair_numbers
from extraboard.services.console.records.listing import AbsenceListing
from extraboard.services.console.rendering import link, page
from extraboard.services.console.site import may_act, site_of

router = APIRouter()


@router.get("/absences")
def absences(request: Request, division: Id, date: Date | None = None) -> Response:
    with site_of(request).division(division) as opened:
        day, known, listing = (
            date or opened.today,
            KnownDays(opened),
            AbsenceListing(opened, may_act(request)),
        )
        pending = on_their_way(opened.store)
        standing, gone = listing.standing(day), listing.gone(day)
        log = register.log(opened.store, standing + gone)
        hours = known.hours_on_record(day - 3 * DAY, day + 3 * DAY)
        return page(
            request,
            "absences.html",
            division=opened,
            total=known.total(day, hours[day]),
            on_record=hours[day],
            week=[known.total(*each) for each in hours.items()],
            known=known,
            absences=[listing.shown(each, log) for each in standing],
            count=len(by_absence(standing)),
            pairs=pair_numbers(standing),
            gone=[listing.shown(each, log) for each in gone],
            echoes=listing.echoes(standing, day),
            records=log.records,
            pending=pending,
        )


@router.get("/absence")
def absence(request: Request, division: Id, date: Date, key: Id) -> Response:
    """Any of its revisions leads to the one that stands."""
    with site_of(request).division(division) as opened:
        listing = AbsenceListing(opened, may_act(request))
        asked = listing.find(date, key)
        history = listing.history(asked)
        standing = next((said for said, _ in history if said.stands), None)
        return page(
            request,
            "absence.html",
            division=opened,
            absence=listing.shown(standing or asked),
            stands=standing is not None,
            history=[change for _, change in reversed(history)],
            records=register.named(opened.store, [change.delivery for _, change in history]),
        )


@router.get("/records")
def divisions_with_records(request: Request) -> Response:
    """Where a clerk starts."""
    site = site_of(request)
    with reading(site.engine) as connection:
        divisions = settings_in_force(connection, site.clock())
    if len(divisions) == 1:
        return RedirectResponse(link("/absences", division=next(iter(divisions))), 303)
    return page(request, "record_divisions.html", divisions=divisions)
