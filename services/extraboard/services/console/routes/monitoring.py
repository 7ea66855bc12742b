"""Expected against realized, for one division."""

from fastapi import APIRouter, Request, Response

from extraboard.domain.calendar import DAY
from extraboard.domain.patterns import DAY_NAMES
from extraboard.domain.record import Date, Id
from extraboard.events.scores import so_far
from extraboard.services.console import read_model as model
from extraboard.services.console import trends
from extraboard.services.console.grid import MarkupGrid
from extraboard.services.console.rendering import page
from extraboard.services.console.site import site_of
from extraboard.services.console.standing import standings, verdict

router = APIRouter()


@router.get("/monitor")
def monitor(request: Request, division: Id, horizon: Date | None = None) -> Response:
    with site_of(request).division(division) as opened:
        store = opened.store
        (standing,) = standings(store.connection, store.now, division)
        latest = standing.score.horizon_start if standing.score else None
        start = opened.horizon(horizon or latest)
        score = model.horizons.get(store, start)
        across = trends.by_horizon(trends.recent_horizons(opened, start))
        return page(
            request,
            "monitor.html",
            division=opened,
            standing=standing,
            horizon=start,
            is_latest=start >= opened.horizon(latest),
            grid=MarkupGrid(opened.existing_markup(start)) if start in opened.published_horizons else None,
            horizons=opened.published_horizons,
            score=score,
            so_far=so_far(score),
            verdict=verdict(so_far(score)),
            series=trends.by_day(opened, start),
            days=trends.scored_days(opened, start),
            across=across,
            verdicts=[verdict(point) for point in across.points],
            week=trends.week_shape(opened),
            day_names=DAY_NAMES,
        )


@router.get("/day")
def day(request: Request, division: Id, date: Date) -> Response:
    with site_of(request).division(division) as opened:
        scores = {score.date: score for score in model.days.between(opened.store, date - DAY, date + DAY)}
        return page(
            request,
            "day.html",
            division=opened,
            date=date,
            score=scores.get(date),
            before=date - DAY if date - DAY in scores else None,
            after=date + DAY if date + DAY in scores else None,
        )
