"""The monthly report over all divisions, as a page and as a workbook."""

import datetime as dt
import re

from fastapi import APIRouter, Request, Response

from extraboard.domain.errors import InputError
from extraboard.domain.record import FIRST_YEAR, LAST_YEAR
from extraboard.runtime.database import reading
from extraboard.services.console.exports import XLSX, download
from extraboard.services.console.rendering import page
from extraboard.services.console.report.measures import AGENCY, MEASURES
from extraboard.services.console.report.monthly import MonthlyReport
from extraboard.services.console.report.workbook import report_xlsx
from extraboard.services.console.site import site_of

router = APIRouter()


@router.get("/report")
def report(request: Request, month: str | None = None) -> Response:
    found = _read(request, month)
    reported = any(figures.agency is not None for figures in found.totals.values())
    return page(request, "report.html", report=found, measures=[*MEASURES, *[AGENCY] * reported])


@router.get("/report.xlsx")
def as_workbook(request: Request, month: str | None = None) -> Response:
    found = _read(request, month)
    return download(report_xlsx(found), XLSX, f"extraboard-report-{found.month:%Y-%m}.xlsx")


def _read(request: Request, month: str | None) -> MonthlyReport:
    site, first = site_of(request), _first_day(month) if month else None
    with reading(site.engine) as connection:
        return MonthlyReport.read(connection, site.clock(), first)


def _first_day(month: str) -> dt.date:
    found = re.fullmatch(r"([0-9]{4})-(0[1-9]|1[0-2])", month)
    if found is None or not FIRST_YEAR <= int(found[1]) <= LAST_YEAR:
        raise InputError("month: write a year and a month, such as 2026-03")
    return dt.date(int(found[1]), int(found[2]), 1)
