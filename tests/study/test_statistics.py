import numpy as np
import pytest
from scipy import stats

from extraboard.planning.forecast.sampling import even_ranks
from extraboard.study.accuracy import crps
from extraboard.study.intervals import Interval, mean_of, ratio_of


def test_a_mean_has_students_interval():
    samples = [3, 1, 4, 1, 5, 9]
    low, high = stats.ttest_1samp(samples, 0).confidence_interval()
    mean = mean_of(samples)
    assert (mean.value - mean.margin, mean.value + mean.margin) == pytest.approx((low, high))
    assert mean_of([7]) == Interval(7, None)


def test_a_ratios_interval_holds_the_true_ratio_19_times_in_20():
    rng = np.random.default_rng(0)
    below = rng.gamma(4, size=(1000, 100))
    ratios = map(ratio_of, rng.poisson(1.5 * below), below)
    assert np.mean([abs(ratio.value - 1.5) < ratio.margin for ratio in ratios]) == pytest.approx(
        0.95, abs=0.02
    )
    assert ratio_of([1, 2], [0, 0]) is None


@pytest.mark.parametrize("outcome", [-2.5, 0, 0.7])
def test_crps_matches_the_closed_form_for_a_normal_law(outcome):
    exact = outcome * (2 * stats.norm.cdf(outcome) - 1) + 2 * stats.norm.pdf(outcome) - 1 / np.sqrt(np.pi)
    assert crps(stats.norm.ppf(even_ranks(400))[::-1], outcome) == pytest.approx(exact, abs=1e-3)


def test_crps_of_one_draw_is_its_error():
    assert crps(np.array([3.0]), 10) == 7
