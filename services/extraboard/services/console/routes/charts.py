"""Each chart is an image of its own, so that a page does not wait for it and a phone gets one that fits.

matplotlib is imported on first use: a console that nobody looks at should not pay for it.
"""

from typing import Literal

from fastapi import APIRouter, HTTPException, Request, Response

from extraboard.domain.record import Date, Id
from extraboard.services.console.desk.day import DeskDay
from extraboard.services.console.monitoring import trends
from extraboard.services.console.monitoring.gaps import DayAccount, DayProfile
from extraboard.services.console.site import site_of

router = APIRouter(prefix="/charts")


@router.get("/days.svg")
def days(request: Request, division: Id, horizon: Date, narrow: bool = False) -> Response:
    from extraboard.services.console.monitoring.drawing import svg, through_the_horizon

    with site_of(request).division(division) as opened:
        series = trends.by_day(opened, horizon)
    return _image(svg(through_the_horizon, series, narrow))


@router.get("/horizons.svg")
def horizons(request: Request, division: Id, horizon: Date, narrow: bool = False) -> Response:
    from extraboard.services.console.monitoring.drawing import across_horizons, svg

    with site_of(request).division(division) as opened:
        series = trends.by_horizon(trends.recent_horizons(opened, horizon))
    return _image(svg(across_horizons, series, narrow))


@router.get("/hours.svg")
def hours(
    request: Request, division: Id, date: Date, narrow: bool = False, of: Literal["best", "lineup"] = "best"
) -> Response:
    from extraboard.services.console.monitoring.drawing import hour_by_hour, svg

    with site_of(request).division(division) as opened:
        account = DayAccount(DeskDay(opened, date))
        if of == "lineup":
            profile = account.profile
        else:
            profile = DayProfile.at_best(account.score.periods) if account.score else None
    if profile is None:
        raise HTTPException(404, f"date: {date} has {'no lineup' if of == 'lineup' else 'not been scored'}")
    return _image(svg(hour_by_hour, profile, narrow))


def _image(svg: str) -> Response:
    policy = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
    return Response(svg, media_type="image/svg+xml", headers=policy)
