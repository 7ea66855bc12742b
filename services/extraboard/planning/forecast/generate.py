"""From a history to a forecast, with either generator."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from extraboard.domain.forecast import DayForecast, Forecast
from extraboard.domain.settings import Settings
from extraboard.planning.forecast import calibrated
from extraboard.planning.forecast.baseline import Baseline
from extraboard.planning.forecast.history import SHORT_HISTORY, CyclePositions, History, PastDay
from extraboard.planning.forecast.sampling import QUANTILE_RANKS

_STALE_AFTER_DAYS = 7


def make_forecast(
    history: Sequence[PastDay],
    as_of: dt.date,
    days: Sequence[dt.date],
    settings: Settings,
    seed: int,
    known_duties: Mapping[dt.date, int] | None = None,
) -> Forecast | None:
    """The open work of `days`, from the history up to `as_of`; None if there is no such history.

    Open work is what is declared after a day's cutoff, or after `as_of` while that cutoff is still ahead.
    `known_duties` are those of `days`, counted as in the history. They hint at the level to come.
    """
    past = History.of(history, as_of, settings)
    if not len(past) or not days:
        return None
    asked = CyclePositions.of(days, settings)
    days_ahead = asked.ordinal - as_of.toordinal()
    lead = np.maximum(asked.lead, days_ahead)
    baseline = Baseline.of(past)
    if settings.forecast.generator == "paper":
        from extraboard.planning.forecast import paper  # scipy.stats is slow to import

        shape_sets, shape_set = paper.shape_sets(past, settings.forecast.shapes), asked.weekday
        draws = [np.random.default_rng([seed, day]).random(settings.forecast.totals) for day in asked.ordinal]
        by_weekday = paper.totals_at(past, np.concatenate([QUANTILE_RANKS, *draws]))[shape_set]
        quantiles, drawn = np.split(by_weekday, [len(QUANTILE_RANKS)], axis=1)
        totals = drawn.reshape(len(days), len(days), -1).diagonal().T
        loadings = np.zeros((len(days), 0))
    else:
        shape_sets, shape_set = calibrated.shape_sets(past), asked.service
        quantiles, loadings = calibrated.distributions(past, baseline, asked, lead, known_duties or {})
        totals = np.zeros((len(days), 0))

    columns = {
        "date": days,
        "holiday": asked.holiday.tolist(),
        "quantiles": np.rint(quantiles).astype(np.int64).tolist(),
        "totals": np.rint(totals).astype(np.int64).tolist(),
        "shape_set": shape_set.tolist(),
        "loadings": (loadings.round(3) + 0.0).tolist(),  # the sum turns -0.0 into 0.0
        "undeclared_share": baseline.undeclared_share(lead, days_ahead).clip(0, 1).round(3).tolist(),
    }
    rows = zip(*columns.values(), strict=True)
    return Forecast(
        as_of=as_of,
        generator=settings.forecast.generator,
        period_minutes=settings.period_minutes,
        totals=settings.forecast.totals,
        shapes=settings.forecast.shapes,
        evens_out=settings.forecast.generator != "paper",
        shape_sets=shape_sets,
        days=[DayForecast.model_validate(dict(zip(columns, row, strict=True))) for row in rows],
        warnings=tuple(_warnings(past, as_of)),
    )


def _warnings(past: History, as_of: dt.date) -> Iterator[str]:
    if len(past) < SHORT_HISTORY:
        yield (
            f"Too little history: {len(past)} of the {SHORT_HISTORY} days that a forecast by weekday needs. "
            "Weekdays are pooled, and the expected figures are rough."
        )
    if not past.totals.any():
        yield "The history holds no open work, so none is forecast. Check when the absences were declared."
    last = dt.date.fromordinal(int(past.days.ordinal[-1]))
    if (as_of - last).days > _STALE_AFTER_DAYS:
        yield f"The history ends on {last}, so the forecast knows nothing of the level of absence since then."
