"""The desk, its actions, and each day's lineup on paper and as a file."""

import base64
import hashlib
import re
import secrets
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.exceptions import HTTPException

from extraboard.domain.calendar import DAY
from extraboard.domain.record import Date, Id
from extraboard.printouts.lineup_files import lineups_csv, lineups_xlsx
from extraboard.printouts.posting import Posting
from extraboard.printouts.run_dates import RunDates, run_dates
from extraboard.printouts.wall import wall_page
from extraboard.services.console.desk.day import DeskDay
from extraboard.services.console.desk.form import DeskForm
from extraboard.services.console.desk.headline import headline_of
from extraboard.services.console.desk.schedule import runs_on, schedule_of
from extraboard.services.console.desk.sending import send
from extraboard.services.console.desk.view import DeskQuery, DeskView
from extraboard.services.console.division import DivisionView
from extraboard.services.console.exports import XLSX, download
from extraboard.services.console.guard import POLICY
from extraboard.services.console.rendering import link, page
from extraboard.services.console.site import may_act, site_of

router = APIRouter()


@router.get("/desk")
def desk(request: Request, query: Annotated[DeskQuery, Query()]) -> Response:
    with site_of(request).division(query.division) as division:
        view, today = DeskView(division, query, may_act(request)), division.today
        if query.seen == view.stamp:
            return Response(status_code=204)
        return page(
            request,
            "desk.html",
            division=division,
            desk=view,
            headline_of=headline_of,
            runs=runs_on(division, [today, today + DAY]),
            token=secrets.token_hex(8),
            DAY=DAY,
        )


@router.post("/desk")
def act(request: Request, form: Annotated[DeskForm, Form()]) -> Response:
    site = site_of(request)
    sent = send(site, form, form.signed(request))
    reserve = None if form.job else form.reserve
    day = None if form.date - site.find(form.division).today in (0 * DAY, DAY) else form.date
    there = link(
        "/desk", division=form.division, day=day, date=form.date, job=form.job, reserve=reserve, request=sent
    )
    return RedirectResponse(there, 303)


@router.get("/lineup/print")
def for_the_wall(request: Request, division: Id, date: Date) -> Response:
    with site_of(request).division(division) as opened:
        text = wall_page([_posting(opened, date, may_act(request))])
    # The page is one file, so its style sheet is allowed by its hash.
    (style,) = re.findall("<style>(.*?)</style>", text, re.DOTALL)
    allowed = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    return HTMLResponse(text, headers={"Content-Security-Policy": f"{POLICY}; style-src 'sha256-{allowed}'"})


@router.get("/lineup/tods")
def about_tods(request: Request, division: Id, date: Date) -> Response:
    """The format cannot say everything, so the file comes from a page that says what it lacks."""
    with site_of(request).division(division) as opened:
        omissions = _run_dates(opened, date).omissions
        return page(request, "lineup_tods.html", division=opened, date=date, omissions=omissions)


@router.get("/lineup/file")
def as_file(request: Request, division: Id, date: Date, kind: Literal["csv", "xlsx", "tods"]) -> Response:
    with site_of(request).division(division) as opened:
        if kind == "tods":
            return download(_run_dates(opened, date).content, "text/csv", "employee_run_dates.txt")
        postings = [_posting(opened, date, may_act(request))]
    name = re.sub(r"[^A-Za-z0-9]+", "-", f"lineup {division[:60]} {date}")
    content, media_type = (
        (lineups_csv(postings), "text/csv") if kind == "csv" else (lineups_xlsx(postings), XLSX)
    )
    return download(content, media_type, f"{name}.{kind}")


def _posting(division: DivisionView, date: Date, names_operators: bool = False) -> Posting:
    if (day := DeskDay(division, date, names_operators)).lineup is None:
        raise HTTPException(404, f"date: there is no lineup for {date}")
    return day.posting


def _run_dates(division: DivisionView, date: Date) -> RunDates:
    schedule = schedule_of(division)
    return run_dates([_posting(division, date)], schedule.tods if schedule else None)
