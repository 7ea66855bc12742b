"""What each reserve has been given over time, and why not something else."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Request, Response

from extraboard.domain.record import Id
from extraboard.domain.settings import PatternName
from extraboard.services.console import fairness
from extraboard.services.console.grid import MarkupGrid
from extraboard.services.console.rendering import page
from extraboard.services.console.routes.markups import Which
from extraboard.services.console.site import site_of
from extraboard.services.console.why_not import why_not

router = APIRouter()


class Question(Which):
    reserve: Id
    pattern: PatternName | None = None
    """Why not this one?"""


@router.get("/reserve")
def reserve(request: Request, question: Annotated[Question, Query()]) -> Response:
    with site_of(request).division(question.division) as division:
        grid = question.grid(division)
        history = fairness.history_of(question.reserve, fairness.recent_awards(division))
        amendable = division.amendable(grid.markup)
    line = next((line for line in grid.lines if line.reserve == question.reserve), None)
    if line is None:
        raise HTTPException(404, f"reserve: {question.reserve!r} is not on this markup")
    if question.pattern not in (None, *grid.patterns):
        raise HTTPException(422, f"pattern: choose one of {', '.join(grid.patterns)}")
    return page(
        request,
        "reserve.html",
        division=division,
        grid=grid,
        markup=grid.markup,
        line=line,
        ranking=grid.ranking(line.reserve),
        history=history,
        amendable=amendable,
        asked=question.pattern,
        explanation=why_not(grid.markup, question.reserve, question.pattern) if question.pattern else None,
    )


@router.get("/fairness")
def board_history(request: Request, division: Id) -> Response:
    with site_of(request).division(division) as opened:
        awards = fairness.recent_awards(opened)
        markup = opened.markup(awards[-1].horizon_start) if awards else None
    grid = MarkupGrid(markup) if markup else None
    rows = [(line, fairness.history_of(line.reserve, awards)) for line in grid.holders] if grid else []
    rows.sort(key=lambda row: (row[1].longest_poor_run, row[1].mean_choice or 0), reverse=True)
    return page(request, "fairness.html", division=opened, awards=awards, grid=grid, rows=rows)
