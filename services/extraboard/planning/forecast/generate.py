"""From a history to a forecast, with either generator."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from extraboard.domain.forecast import DayForecast, Forecast
from extraboard.domain.settings import Settings
from extraboard.planning.forecast import calibrated
from extraboard.planning.forecast.baseline import Baseline
from extraboard.planning.forecast.history import SHORT_HISTORY, CyclePositions, History, Ints, PastDay
from extraboard.planning.forecast.known_duties import KnownDuties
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
    `known_duties` are those of `days`, without vacancies. They hint at the level to come, unless so few are
    listed that the record must lack the leave ahead.
    """
    past = History.of(history, as_of, settings)
    if not len(past) or not days:
        return None
    asked = CyclePositions.of(days, settings)
    days_ahead = asked.ordinal - as_of.toordinal()
    lead = np.maximum(asked.lead, days_ahead)
    baseline = Baseline.of(past)
    known = KnownDuties.of(past, baseline, asked, lead)
    counts = np.array([(known_duties or {}).get(day, np.nan) for day in days], dtype=float)
    unlisted = known.missing(counts) if known else np.zeros(len(days), dtype=np.int64)
    if settings.forecast.generator == "paper":
        from extraboard.planning.forecast import paper  # scipy.stats is slow to import

        shape_sets, shape_set = paper.shape_sets(past, settings.forecast.shapes), asked.service
        draws = [np.random.default_rng([seed, day]).random(settings.forecast.totals) for day in asked.ordinal]
        by_weekday = paper.totals_at(past, np.concatenate([QUANTILE_RANKS, *draws]))[shape_set]
        by_weekday *= asked.scale[:, None]
        quantiles, drawn = np.split(by_weekday, [len(QUANTILE_RANKS)], axis=1)
        totals = drawn.reshape(len(days), len(days), -1).diagonal().T
        loadings, levels, past_levels = np.zeros((len(days), 0)), np.ones(len(days)), np.zeros(0)
    else:
        shape_sets, shape_set = calibrated.shape_sets(past), asked.service
        settled = (lead == asked.lead) & (asked.ordinal > past.days.ordinal[-1]) & ~unlisted.any()
        trusted = np.where(settled, counts, np.nan)
        quantiles, loadings, levels = calibrated.distributions(past, baseline, asked, lead, known, trusted)
        past_levels = calibrated.past_levels(past, baseline, as_of.toordinal())
        totals = np.zeros((len(days), 0))

    columns = {
        "date": days,
        "holiday": asked.holiday.tolist(),
        "unlisted_duties": unlisted.tolist(),
        "level": levels.round(3).tolist(),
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
        past_levels=past_levels.round(3).tolist(),
        warnings=(*_warnings(past, as_of), *_leave_missing(days, unlisted)),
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


def _leave_missing(days: Sequence[dt.date], unlisted: Ints) -> Iterator[str]:
    if unlisted.any():
        yield (
            f"Leave ahead seems to be missing: from {days[np.flatnonzero(unlisted)[0]]} on, the absences "
            "hold far less than usual. The usual amount is assumed, so the expected hours are less sure "
            "than their band says. Add the leave that is already approved, of reserves too, for a markup "
            "that fits those days."
        )
