import numpy as np
import pytest

from extraboard.domain.duties import DutyRules
from extraboard.planning.evaluation.estimate import estimate, outlook
from extraboard.planning.evaluation.scoring import Scorer
from extraboard.planning.forecast.sampling import draw_paths, planning_scenarios
from extraboard.planning.markup.problem import Problem, ProblemDay, ProblemReserve
from extraboard.planning.recourse.terms import Terms
from tests.support.histories import HORIZON, forecast_of, past_day, poisson_history, settings

SETTINGS = settings(duties=DutyRules(max_work_hours=8, pause_hours=()))
TERMS = Terms.of(SETTINGS)
FORECAST = forecast_of(poisson_history(200, lambda date: 6 + 2 * np.sin(date.toordinal() / 9)))


def test_the_estimate_matches_plain_simulation():
    patterns = SETTINGS.offered_patterns
    reserves = tuple(ProblemReserve(f"R{n}", (0,) * 7, (0.15,) * 14) for n in range(14))
    problem = Problem(
        patterns, reserves, tuple(ProblemDay(2, planning_scenarios(FORECAST, day)) for day in HORIZON), TERMS
    )
    expected = estimate(problem, {f"R{n}": patterns[n % 7].name for n in range(14)}, FORECAST, seed=0)

    rng = np.random.default_rng(0)
    paths = draw_paths(FORECAST, 4000, rng)
    figures = Scorer(TERMS).score_many(paths.reshape(-1, 24), 2, 10, rng.binomial(10, 0.85, 4000 * 14))
    cancelled, cost = (figures[name].reshape(-1, 14).sum(axis=1) for name in ("cancelled_hours", "cost"))
    assert expected.measures.cancelled_hours == pytest.approx(cancelled.mean(), rel=0.04)
    assert expected.measures.cost == pytest.approx(cost.mean(), rel=0.03)
    band = expected.cancelled_hours
    assert [band.low, band.high] == pytest.approx(np.quantile(cancelled, [0.1, 0.9]), rel=0.06, abs=4)
    band = expected.open_hours
    assert [band.low, band.high] == pytest.approx(np.quantile(paths.sum(axis=(1, 2)), [0.1, 0.9]), rel=0.02)


@pytest.mark.parametrize(("available", "hours", "short"), [(6, 0, 0), (4, 16, 2), (0, 48, 6)])
def test_the_outlook_of_a_day_that_is_wholly_declared(available, hours, short):
    days = tuple(day.model_copy(update={"undeclared_share": 0}) for day in FORECAST.days)
    seen = outlook(
        TERMS,
        FORECAST.model_copy(update={"days": days}),
        HORIZON[0],
        declared=past_day(HORIZON[0], runs=5).minutes,
        known_duties=1,
        available=available,
        absence_rate=0,
    )
    assert (seen.open_hours, seen.cancelled_hours, seen.operators_short) == (40, hours, short)
    assert seen.chance == (hours > 0)
