"""What goes uncovered in one division, by horizon and by day."""

from fastapi import APIRouter, Request, Response

from extraboard.domain.calendar import DAY
from extraboard.domain.patterns import DAY_NAMES
from extraboard.domain.record import Date, Id
from extraboard.events.envelope import digest
from extraboard.services.console import read_model as model
from extraboard.services.console.desk.day import DeskDay
from extraboard.services.console.grid import MarkupGrid
from extraboard.services.console.monitoring import trends
from extraboard.services.console.monitoring.gaps import DayAccount, DayProfile
from extraboard.services.console.monitoring.progress import HorizonProgress, verdict
from extraboard.services.console.monitoring.standings import standings
from extraboard.services.console.rendering import page
from extraboard.services.console.site import may_act, site_of

router = APIRouter()


@router.get("/monitor")
def monitor(request: Request, division: Id, horizon: Date | None = None) -> Response:
    with site_of(request).division(division) as opened:
        store = opened.store
        (standing,) = standings(store.connection, store.now, division)
        latest = standing.score.horizon_start if standing.score else None
        start = opened.horizon(horizon or latest)
        score = model.horizons.get(store, start)
        series = trends.by_day(opened, start)
        across = trends.by_horizon(trends.recent_horizons(opened, start))
        has_ended = opened.calendar.days_of(start)[-1] < opened.today
        return page(
            request,
            "monitor.html",
            division=opened,
            standing=standing,
            horizon=start,
            shows_now=horizon is None or not has_ended,
            grid=MarkupGrid(opened.existing_markup(start)) if start in opened.published_horizons else None,
            horizons=opened.published_horizons,
            score=score,
            progress=HorizonProgress(score) if score else None,
            series=series,
            days=trends.scored_days(opened, start),
            across=across,
            edition=digest(repr((series, across))),
            verdicts=[verdict(point) for point in across.points],
            week=trends.week_shape(opened),
            day_names=DAY_NAMES,
        )


@router.get("/day")
def day(request: Request, division: Id, date: Date) -> Response:
    with site_of(request).division(division) as opened:
        (standing,) = standings(opened.store.connection, opened.store.now, division)
        account = DayAccount(DeskDay(opened, date, may_act(request)))
        return page(
            request,
            "day.html",
            division=opened,
            date=date,
            standing=standing,
            account=account,
            at_best=DayProfile.at_best(account.score.periods) if account.score else None,
            names={reserve.id: reserve.name for reserve in opened.roster()},
            DAY=DAY,
        )
