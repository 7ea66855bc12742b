"""The hours that a markup's lineups are likely to leave uncovered."""

import datetime as dt
from collections.abc import Sequence

import numpy as np

from extraboard.domain.briefing import WORK, Briefing
from extraboard.domain.calendar import weekday
from extraboard.domain.expectation import Expectation, LikelyUncovered, LineupResponse
from extraboard.domain.forecast import Forecast
from extraboard.domain.settings import Settings
from extraboard.planning.evaluation.estimate import undeclared_totals
from extraboard.planning.forecast.history import Floats
from extraboard.planning.forecast.sampling import even_ranks, linked_ranks, total_at
from extraboard.planning.lineup.late_calls import timetable_on
from extraboard.planning.markup.briefing import absence_of
from extraboard.planning.recourse.presence import present_at
from extraboard.planning.rehearsal.making_up import Prospect, known_duty_hours
from extraboard.planning.rehearsal.response import drawn_hours, learn, mean_hours

_PATHS = 2000
_REACH = np.array([0.03, 0.5, 0.999])
"""The ranks of a day's work that a rehearsal spans. Few hours are lost on quiet days."""
_PAIRS = 8


def with_uncovered(expectation: Expectation, briefing: Briefing, days_of: Sequence[str]) -> Expectation:
    """`days_of` has the letters of each of the briefing's members."""
    responses = responses_for(briefing)
    if not responses or briefing.forecast is None:
        return expectation
    rng, absence = np.random.default_rng([briefing.seed, 2]), absence_of(briefing)
    ranks = linked_ranks(briefing.forecast, _PATHS, rng)
    # Each day's ranks are made even, so that chance shows only in how the days go together.
    ranks = even_ranks(_PATHS)[ranks.argsort(axis=0).argsort(axis=0)]
    days, mean_so_far, so_far = [], 0.0, np.zeros(_PATHS)
    for index, day in enumerate(briefing.forecast.days):
        response = responses[timetable_on(briefing.settings, day.date)]
        work = total_at(day, ranks[:, index]) / 60 + briefing.known_duties[index] * response.known_duty_hours
        rostered = np.array([own[index] == WORK for own in days_of], dtype=bool)
        present = present_at(absence[rostered, index], rng.permutation(even_ranks(_PATHS)))
        mean = float(mean_hours(response, work, present).mean())
        hours = drawn_hours(response, work, present, rng.random(_PATHS))
        mean_so_far, so_far = mean_so_far + mean, so_far + hours
        figures = {"uncovered": _likely(mean, hours), "uncovered_to_date": _likely(mean_so_far, so_far)}
        days.append(expectation.days[index].model_copy(update=figures))
    whole = {"days": tuple(days), "uncovered": days[-1].uncovered_to_date, "responses": responses}
    return expectation.model_copy(update=whole)


def uncovered_outlook(
    settings: Settings,
    responses: Sequence[LineupResponse],
    forecast: Forecast,
    date: dt.date,
    *,
    declared_minutes: float,
    known_duties: int,
    available: int,
    absence_rate: float,
) -> LikelyUncovered | None:
    """A coming day as it looks now. `available` are rostered, and have not reported an absence."""
    if not responses:
        return None
    response, rng = responses[timetable_on(settings, date)], np.random.default_rng(date.toordinal())
    work = (declared_minutes + undeclared_totals(forecast, date).repeat(_PAIRS)) / 60
    work = np.maximum(work + known_duties * response.known_duty_hours, 0)  # call-ins count as minus duties
    present = present_at(np.full(available, absence_rate), rng.permutation(even_ranks(len(work))))
    hours = drawn_hours(response, work, present, rng.random(len(work)))
    return _likely(float(mean_hours(response, work, present).mean()), hours, digits=1)


def responses_for(briefing: Briefing) -> tuple[LineupResponse, ...]:
    """None for a division without lineups, or without runs on record."""
    settings, forecast, sample = briefing.settings, briefing.forecast, briefing.runs
    if settings.lineup.method == "none" or forecast is None or sample is None:
        return ()
    service = np.array([timetable_on(settings, date) for date in briefing.dates])
    duty_hours = np.array([known_duty_hours(settings, runs) for runs in sample.runs])
    work = np.array([total_at(day, _REACH) / 60 for day in forecast.days])
    work += (duty_hours[service] * briefing.known_duties)[:, None]
    # Not the markup's own numbers, so that every markup for these days is judged by one rehearsal.
    at_work = np.mean([1 - len(pattern.days_off) / 7 for pattern in settings.offered_patterns])
    board = np.array(
        [
            sum(m.employed_on(date) and date not in m.leave for m in briefing.members)
            for date in briefing.dates
        ]
    )
    need = work[:, 1] + np.sqrt(settings.duties.guarantee_hours * work[:, 1]) + 1e-9
    rostered = np.minimum(at_work * board.sum() * need / need.sum(), board)
    rates = np.array([briefing.absence.mean[weekday(date)] for date in briefing.dates])
    prospects = []
    for kind in range(len(sample.runs)):
        own = (service == kind) | (kind not in service)
        hours = work[own, 0].min(), work[own, 1].mean(), work[own, 2].max()
        prospects.append(Prospect(*hours, rostered[own].mean(), rates[own].mean()))
    return learn(settings, sample, tuple(prospects), briefing.seed)


def _likely(mean: float, draws: Floats, digits: int = 2) -> LikelyUncovered:
    low, high = np.quantile(draws, [0.1, 0.9], method="inverted_cdf").round(digits).tolist()
    chance = round(float((draws > 0).mean()), 2)
    return LikelyUncovered(hours=round(mean, digits), low=low, high=high, chance=chance)
