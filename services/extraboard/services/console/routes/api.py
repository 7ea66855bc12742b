"""The JSON API: events in; markups, scores and alerts out."""

import datetime as dt
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Security
from fastapi.concurrency import run_in_threadpool
from fastapi.openapi.models import HTTPBase
from fastapi.security.base import SecurityBase
from pydantic import Field, create_model
from starlette.exceptions import HTTPException

from extraboard.domain.lineup import LineupSheet, ShiftLine
from extraboard.domain.record import Date, Id, Record
from extraboard.events.markups import MarkupDrafted, MarkupPublished
from extraboard.events.scores import DayOutlook, DayScored, HorizonScored, ToDate
from extraboard.feeds.records.batches import as_deliveries
from extraboard.printouts.posting import FIGURES, Completeness, Stage
from extraboard.runtime.database import reading
from extraboard.services.console import read_model as model
from extraboard.services.console.alerts.listing import Alert, find_alerts
from extraboard.services.console.desk.day import DeskDay
from extraboard.services.console.desk.headline import headline_of
from extraboard.services.console.desk.masking import masked
from extraboard.services.console.intake import FROM_DISPATCHERS, LARGEST_BATCH, read_events
from extraboard.services.console.monitoring.standings import standings
from extraboard.services.console.monitoring.trends import scored_days
from extraboard.services.console.read_model import Headline
from extraboard.services.console.records.days import DayTotal, KnownDays
from extraboard.services.console.records.listing import AbsenceListing, AbsenceOnRecord
from extraboard.services.console.routes.markups import Number
from extraboard.services.console.site import may_act, site_of, user_of


class _Scheme(SecurityBase):
    """Only tells OpenAPI how to sign in. The guard does the checking."""

    def __init__(self, scheme: str) -> None:
        self.model, self.scheme_name = HTTPBase(scheme=scheme), scheme

    async def __call__(self) -> None:
        return None


# Clients made from openapi.json know it as Problem, which in the package is the markup's.
ErrorBody = create_model(
    "Problem", __base__=Record, detail=(str, Field(description="Names the field, and what is wrong with it."))
)


class Accepted(Record):
    accepted: int


class DivisionSummary(Record):
    division: str
    name: str
    timezone: str
    cancelled_hours: ToDate | None
    """Of the latest horizon, to date, at best."""
    uncovered_hours: ToDate | None
    """The same under its lineups."""
    outlook: list[DayOutlook]
    next_horizon: dt.date
    next_markup_due: dt.datetime
    absences_changed_at: dt.datetime | None
    open_alerts: int


class DayAbsences(DayTotal):
    absences: list[AbsenceOnRecord]


class Scores(Record):
    """Realized is the least that could have been cancelled with hindsight, ignoring rest rules and travel."""

    horizon_start: dt.date
    horizon: HorizonScored | None
    """Null until a day of it has closed."""
    days: list[DayScored]


_SHOWN: dict[str, Any] = {
    name: (field.annotation, field)
    for kind in (MarkupPublished, MarkupDrafted)
    for name, field in kind.model_fields.items()
    if name != "briefing"
} | {"draft": (int | None, None)}
_MARKUP = create_model("Markup", __base__=Record, **_SHOWN)
_FIGURES: dict[str, Any] = {
    name: (field.annotation, field) for name, field in LineupSheet.model_fields.items() if name != "shifts"
}
_FIGURES |= {name: (_FIGURES[name][0] | None, Field(description="Null if unknown.")) for name in FIGURES}
_FIGURES |= {"stage": Stage, "data": Completeness}
_LINEUP = create_model(
    "Lineup", __base__=Record, version=int, posted=list[ShiftLine], worked=list[ShiftLine], **_FIGURES
)
_EVENT = {
    "type": "object",
    "description": "A CloudEvent. schemas/ in the project has each type's data.",
    "required": ["specversion", "id", "source", "type", "data"],
    "properties": {
        "specversion": {"const": "1.0"},
        "type": {"enum": [kind.event_type() for kind in FROM_DISPATCHERS]},
        **{name: {"type": "string"} for name in ("id", "source", "subject")},
        "time": {"type": "string", "format": "date-time"},
        "data": {"type": "object", "required": ["division"]},
    },
}
_BODIES = {
    "application/cloudevents+json": {"schema": _EVENT},
    "application/cloudevents-batch+json": {
        "schema": {"type": "array", "items": _EVENT, "maxItems": LARGEST_BATCH}
    },
}


def api_router() -> APIRouter:
    return APIRouter(
        prefix="/api/v1",
        dependencies=[Security(_Scheme("bearer")), Security(_Scheme("basic"))],
        responses={
            "4XX": {"model": ErrorBody, "description": "The request was refused, and nothing was stored."}
        },
        generate_unique_id_function=lambda route: route.name,
    )


router = api_router()


@router.post(
    "/events", status_code=202, openapi_extra={"requestBody": {"required": True, "content": _BODIES}}
)
async def send_events(request: Request) -> Accepted:
    """Takes a CloudEvent or a batch, and answers once all are stored durably. A repeat is harmless."""
    site, body = site_of(request), await request.body()
    events = await run_in_threadpool(read_events, body, request.headers, user_of(request), site.clock())
    await run_in_threadpool(site.send, as_deliveries(events, user_of(request).name or "", site.clock()))
    return Accepted(accepted=len(events))


@router.get("/divisions")
def list_divisions(request: Request) -> list[DivisionSummary]:
    """How each division stands, the worst first."""
    site = site_of(request)
    with reading(site.engine) as connection:
        return [
            DivisionSummary(
                division=standing.id,
                name=standing.settings.name,
                timezone=standing.settings.timezone,
                cancelled_hours=standing.latest.best_case if standing.latest else None,
                uncovered_hours=standing.latest.uncovered if standing.latest else None,
                outlook=standing.days_ahead,
                next_horizon=standing.next_horizon,
                next_markup_due=standing.next_due,
                absences_changed_at=standing.feed.last_change,
                open_alerts=len(standing.alerts),
            )
            for standing in standings(connection, site.clock())
        ]


@router.get("/markups")
def list_markups(request: Request, division: Id) -> list[Headline]:
    """Every version and draft, by horizon. `draft` is null for a published version."""
    with site_of(request).division(division) as opened:
        return opened.headlines


@router.get("/markups/{horizon}", response_model=_MARKUP)
def get_markup(
    request: Request, horizon: Date, division: Id, version: Number | None = None, draft: Number | None = None
) -> dict[str, Any]:
    """Of the horizon that holds this date: by default its latest version, or else its latest draft."""
    with site_of(request).division(division) as opened:
        return dict(opened.existing_markup(horizon, version, draft))


@router.get("/scores")
def list_scores(request: Request, division: Id) -> list[HorizonScored]:
    """Expected against realized, for each horizon with a closed day."""
    with site_of(request).division(division) as opened:
        return model.horizons.all(opened.store)


@router.get("/scores/{horizon}")
def get_scores(request: Request, horizon: Date, division: Id) -> Scores:
    """The horizon that holds this date, day by day."""
    with site_of(request).division(division) as opened:
        start = opened.horizon(horizon)
        days = list(scored_days(opened, start).values())
        return Scores(horizon_start=start, horizon=model.horizons.get(opened.store, start), days=days)


@router.get("/absences")
def list_absences(request: Request, division: Id, date: Date | None = None) -> DayAbsences:
    """Those that stand on an operating day, by default today, each with its history."""
    with site_of(request).division(division) as opened:
        day, known = date or opened.today, KnownDays(opened)
        total = known.total(day, known.hours_on_record(day, day)[day])
        return DayAbsences(**dict(total), absences=AbsenceListing(opened, may_act(request)).in_full(day))


@router.get("/lineups/{date}", response_model=_LINEUP)
def get_lineup(request: Request, date: Date, division: Id) -> dict[str, Any]:
    """Who works what on an operating day: as it was posted, and as it stands."""
    with site_of(request).division(division) as opened:
        day = DeskDay(opened, date, may_act(request))
        if (posted := model.posted_lineups.get(opened.store, date)) is None or day.lineup is None:
            why = "Its draft waits for approval." if day.lineup else headline_of(day).detail
            raise HTTPException(404, f"No lineup has been posted for {date}. {why}")
        posted = masked(posted, AbsenceListing(opened, may_act(request)))
        return day.posting.entry(posted) | {"version": day.lineup.version}


@router.get("/alerts")
def list_alerts(
    request: Request,
    division: Id | None = None,
    state: Literal["open", "cleared"] = "open",
    limit: Annotated[int, Query(ge=1, le=10_000)] = 1000,
) -> list[Alert]:
    """Open alerts with the critical first, or cleared ones with the latest first."""
    site = site_of(request)
    if division:
        site.find(division)
    with reading(site.engine) as connection:
        return find_alerts(connection, division, cleared=state == "cleared", limit=limit)
