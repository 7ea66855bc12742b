"""The markup: on screen, on paper and as a file."""

import datetime as dt
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import ConfigDict, Field

from extraboard.domain.board_changes import board_changes
from extraboard.domain.calendar import DAY
from extraboard.domain.record import Date, Id, Record
from extraboard.services.console import exports
from extraboard.services.console import read_model as model
from extraboard.services.console.division import DivisionView
from extraboard.services.console.grid import MarkupGrid
from extraboard.services.console.rendering import page
from extraboard.services.console.site import site_of

router = APIRouter()
Number = Annotated[int, Field(ge=1, lt=2**31)]


class Which(Record):
    """By default today's horizon, in its latest version."""

    model_config = ConfigDict(defer_build=False)  # FastAPI warns of a model that is built late

    division: Id
    horizon: Date | None = None
    version: Number | None = None
    draft: Number | None = None

    def grid(self, division: DivisionView) -> MarkupGrid:
        markup = division.existing_markup(self.horizon, self.version, self.draft)
        return MarkupGrid(markup, division.history(markup.horizon_start))


class WhichWeeks(Which):
    day: Date | None = None
    """Of a long horizon, the weeks around this day are shown. By default today."""
    restore: bool = False
    """Opens Release, filled in for a pin or ban that is at its end."""


@router.get("/markup")
def markup(request: Request, which: Annotated[WhichWeeks, Query()]) -> Response:
    with site_of(request).division(which.division) as division:
        horizon = division.horizon(which.horizon)
        found = division.markup(horizon, which.version, which.draft)
        values = {"division": division, "horizon": horizon, "horizons": _to_browse(division)}
        if found is None:
            return page(request, "no_markup.html", **values, reserves=len(division.roster()))
        grid, amendable = MarkupGrid(found, division.history(horizon)), division.amendable(found)
        return page(
            request,
            "markup.html",
            **values,
            grid=grid,
            markup=found,
            block=grid.block_with(which.day or division.today),
            latest=grid.history.latest,
            amendable=amendable,
            restoring=grid.to_restore(division.today) if which.restore else None,
            roster_changes=_roster_changes(division, grid) if amendable else [],
        )


@router.get("/markup/print")
def for_the_wall(request: Request, which: Annotated[Which, Query()]) -> Response:
    with site_of(request).division(which.division) as division:
        grid = which.grid(division)
        return page(request, "print.html", division=division, grid=grid, markup=grid.markup)


@router.get("/markup.csv")
def as_csv(request: Request, which: Annotated[Which, Query()]) -> Response:
    with site_of(request).division(which.division) as division:
        grid = which.grid(division)
    return exports.download(exports.as_csv(grid), "text/csv", exports.file_name(grid, "csv"))


@router.get("/markup.xlsx")
def as_xlsx(request: Request, which: Annotated[Which, Query()]) -> Response:
    with site_of(request).division(which.division) as division:
        grid = which.grid(division)
    return exports.download(
        exports.as_xlsx(grid, division.settings.name), exports.XLSX, exports.file_name(grid, "xlsx")
    )


def _roster_changes(division: DivisionView, grid: MarkupGrid) -> list[str]:
    """Those that an amendment would take in. A posted markup has its own warning of them."""
    since = max(division.today + DAY, grid.markup.effective_from)
    roster = model.rosters.named(division.store, None, since)
    if roster is None or grid.markup.origin == "posted":
        return []
    return list(board_changes(grid.markup.briefing, roster.reserves, since).sentences())


def _to_browse(division: DivisionView) -> list[dt.date]:
    return sorted({*(each.horizon_start for each in division.headlines), *division.open_horizons})
