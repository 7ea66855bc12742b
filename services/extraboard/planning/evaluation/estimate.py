"""What to expect of a markup, from draws that it was not fitted to."""

import datetime as dt
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from extraboard.domain.expectation import Band, DayExpectation, Expectation
from extraboard.domain.forecast import Forecast
from extraboard.domain.measures import Measures, total
from extraboard.domain.periods import whole_operators
from extraboard.domain.record import Date, Record
from extraboard.planning.evaluation.scoring import Scorer, by_period
from extraboard.planning.forecast.history import Floats, Ints
from extraboard.planning.forecast.sampling import even_ranks, linked_ranks, spread, total_at
from extraboard.planning.markup.problem import Problem
from extraboard.planning.recourse.presence import present_by_kind
from extraboard.planning.recourse.terms import Terms

DRAWS_A_DAY = 256
_PATHS = 4000
_OUTLOOK_DRAWS = 48


class Outlook(Record):
    """A coming day as it looks now."""

    date: Date
    open_hours: float
    cancelled_hours: float
    """Their mean."""
    chance: float
    """Of any cancelled service."""
    operators_short: int
    """How many more it would take to cancel nothing, if the day turns out middling."""


def estimate(
    problem: Problem, assignment: Mapping[str, str], forecast: Forecast, seed: int, draws: int = DRAWS_A_DAY
) -> Expectation:
    """`forecast` holds the problem's days, in order. With one seed, all assignments face the same luck."""
    if len(forecast.days) != len(problem.days):
        raise ValueError("select the problem's days from the forecast first")
    rostered = problem.rostered(problem.plan_of(assignment))
    absence = problem.absence()
    # Service is cancelled on the busiest days, so the draws crowd there and count for less.
    edges = 1 - np.linspace(1, 0, draws + 1) ** 2
    ranks, weights = (edges[1:] + edges[:-1]) / 2, np.diff(edges)

    kinds, how_many_kinds = problem.kind_places(), len(problem.kinds) or 1
    work, paid, present = [], [], []
    for index, day in enumerate(forecast.days):
        picks, luck = _scattered(draws, seed, day.date)
        work.append(spread(forecast, day.date, total_at(day, ranks), picks) / 60)
        crew = rostered[:, index]
        paid.append(np.bincount(kinds[crew], minlength=how_many_kinds))
        present.append(present_by_kind(absence[crew, index], kinds[crew], how_many_kinds, luck))
    hours = np.concatenate(work)
    figures = Scorer(problem.terms).score_many(
        whole_operators(hours, forecast.period_minutes),
        np.repeat([day.known_duties for day in problem.days], draws),
        np.repeat(paid, draws, axis=0),
        np.concatenate(present),
    )
    figures["open_hours"] = hours.sum(axis=1)
    by_day = {name: values.reshape(-1, draws) for name, values in figures.items()}

    # Days are linked only through their totals, so paths can be put together from the days already scored.
    linked = linked_ranks(forecast, _PATHS, np.random.default_rng([seed, 0]))
    chosen = (np.arange(len(forecast.days)), np.searchsorted(edges[1:-1], linked))
    cancelled, opened = by_day["cancelled_hours"][chosen], by_day["open_hours"][chosen]
    days = tuple(
        DayExpectation(
            date=day.date,
            rostered=int(rostered[:, index].sum()),
            measures=Measures(**{name: round(rows[index] @ weights, 3) for name, rows in by_day.items()}),
            cancelled_hours=band_of(cancelled[:, index]),
            open_hours=band_of(opened[:, index]),
            cancelled_hours_to_date=band_of(cancelled[:, : index + 1].sum(axis=1)),
            open_hours_to_date=band_of(opened[:, : index + 1].sum(axis=1)),
            level_share=min(round(sum(loading**2 for loading in day.loadings), 3), 1),
        )
        for index, day in enumerate(forecast.days)
    )
    return Expectation(
        days=days,
        measures=total(day.measures for day in days),
        cancelled_hours=days[-1].cancelled_hours_to_date,
        open_hours=days[-1].open_hours_to_date,
    )


def outlook(
    terms: Terms,
    forecast: Forecast,
    date: dt.date,
    *,
    declared: Sequence[float] | Floats,
    known_duties: int,
    available: int | Sequence[int],
    absence_rate: float,
    seed: int = 0,
) -> Outlook:
    """`declared` is the day's open work so far, in minutes by half hour.

    `available` counts the reserves who are rostered and have not reported an absence, in all or by kind.
    """
    picks, luck = _scattered(_OUTLOOK_DRAWS, seed, date)
    minutes = by_period(declared, forecast.period_minutes)
    hours = (minutes + spread(forecast, date, undeclared_totals(forecast, date), picks)) / 60
    demands = whole_operators(hours, forecast.period_minutes)
    crews = np.atleast_1d(available)
    kinds = np.repeat(np.arange(len(crews)), crews)
    present = present_by_kind(np.full(len(kinds), absence_rate), kinds, len(crews), luck)
    draws = np.hstack([demands, present]).astype(np.int64).tobytes()
    cancelled, short = _shortfall(terms, draws, known_duties, tuple(crews.tolist()))
    return Outlook(
        date=date,
        open_hours=round(hours.sum(axis=1).mean(), 1),
        cancelled_hours=round(cancelled.mean(), 1),
        chance=round((cancelled > 0).mean(), 2),
        operators_short=short,
    )


def band_of(draws: Floats) -> Band:
    low, high = np.quantile(draws, [0.1, 0.9], method="inverted_cdf").round(2).tolist()
    return Band(low=low, high=high, deviation=round(float(draws.std()), 2))


@lru_cache(maxsize=256)
def _shortfall(terms: Terms, draws: bytes, known_duties: int, crews: tuple[int, ...]) -> tuple[Floats, int]:
    """Cancelled hours by draw, and the operators short. They are kept, since a call changes only its day."""
    rows = np.frombuffer(draws, dtype=np.int64).reshape(_OUTLOOK_DRAWS, -1)
    (demands, present), scorer = np.hsplit(rows, [-len(crews)]), Scorer(terms)
    cancelled = scorer.score_many(demands, known_duties, np.array([crews]), present)["cancelled_hours"]
    if np.median(cancelled) <= 0:
        return cancelled, 0
    middling = np.argsort(cancelled, kind="stable")[_OUTLOOK_DRAWS // 2 - 1 :][:3]
    short = _operators_short(scorer, demands[middling], present[middling].sum(axis=1) - known_duties)
    return cancelled, max(short, 1) if terms.kinds else short  # counted as if all could work any hours


def _operators_short(scorer: Scorer, demands: Ints, spare: Ints) -> int:
    """The median, over these days, of how many more it takes to cancel as little as can be."""
    # Two shifts at the peak and a third for the night cover any day.
    most = max(int((3 * demands.max(axis=1) - spare).max()), 1)
    hours = demands.sum(axis=1) * scorer.terms.period_hours
    longest = max(len(duty.periods) for duty in scorer.terms.duties) * scorer.terms.period_hours
    extra = np.arange(max(int((hours / longest - spare).min()), 0), most + 1)
    needed = (spare[:, None] + extra).ravel()
    known, present = np.maximum(-needed, 0), np.maximum(needed, 0)
    cancelled = scorer.score_many(demands.repeat(len(extra), axis=0), known, present, present)[
        "cancelled_hours"
    ]
    return int(np.median(extra[cancelled.reshape(len(demands), -1).argmin(axis=1)]))


def undeclared_totals(forecast: Forecast, date: dt.date) -> Floats:
    """Totals of the work still to be declared. As with any count, a part's variance shrinks with its mean."""
    day = forecast.day(date)
    totals, share = total_at(day, even_ranks(_OUTLOOK_DRAWS)), day.undeclared_share
    part: Floats = np.maximum(share * totals.mean() + np.sqrt(share) * (totals - totals.mean()), 0)
    return part * float(share * totals.mean() / max(part.mean(), 1e-9))


def _scattered(count: int, seed: int, date: dt.date) -> Floats:
    """Two rows of numbers from 0 to 1, which fill the square evenly along any stretch of the row."""
    plastic = 1.324717957244746
    shift = np.random.default_rng([seed, date.toordinal()]).random((2, 1))
    return (shift + np.outer([1 / plastic, 1 / plastic**2], np.arange(count))) % 1
