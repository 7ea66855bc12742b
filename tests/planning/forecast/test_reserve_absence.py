import numpy as np
import pytest

from extraboard.domain.calendar import DAY, weekday
from extraboard.domain.forecast import AbsenceLevels
from extraboard.domain.patterns import STANDARD_PATTERNS, parse_pattern
from extraboard.domain.roster import Reserve
from extraboard.planning.forecast.reserve_absence import (
    absence_levels,
    absence_probabilities,
    at_the_level_ahead,
)
from tests.support.garage import WEEKEND_FIRST
from tests.support.histories import CUTOFF, dates_to_cutoff, forecast_of, past_day

PATTERNS = [parse_pattern(name) for name in STANDARD_PATTERNS]
WEEKEND_LOVER = Reserve(id="R", choices=WEEKEND_FIRST).scores(STANDARD_PATTERNS)
LEVELS = AbsenceLevels(
    mean=(0.1,) * 7, low=(0.022, *[0.038] * 6), high=(0.154, *[0.171] * 6), source="learned"
)


def weeks(absent, rostered=40):
    return [(weekday, count, rostered) for count in absent for weekday in range(7)]


def test_the_most_wished_for_day_gets_the_highest_level():
    """The wishes are Sun 13, Sat 12, Fri 9, Mon 7, Thu 7, Wed 5, Tue 3, and Monday wins its tie."""
    (week,) = absence_probabilities(LEVELS, [WEEKEND_LOVER], PATTERNS, rescale=False)
    assert week.tolist() == [0.154, 0.1045, 0.038, 0.0602, 0.0823, 0.1267, 0.1488]


def test_rescaling_brings_those_rostered_back_to_the_observed_rate():
    rng = np.random.default_rng(0)
    scores = [WEEKEND_LOVER] * 30 + [rng.permutation(7) + 1 for _ in range(10)]
    rostered = rng.random((40, 7)) < 5 / 7
    assert absence_probabilities(LEVELS, scores, PATTERNS, rescale=False)[:, 2].mean() < 0.06
    rescaled = absence_probabilities(LEVELS, scores, PATTERNS, rostered=rostered)
    assert rescaled.mean(axis=0, where=rostered) == pytest.approx([0.1] * 7, abs=1e-4)


def test_the_link_to_wishes_can_be_turned_off_and_needs_a_ranking():
    assert (absence_probabilities(LEVELS, [WEEKEND_LOVER], PATTERNS, follows_preferences=False) == 0.1).all()
    assert (absence_probabilities(LEVELS, [[4] * 7], PATTERNS, rescale=False) == 0.1).all()


def test_whiskers_leave_out_an_outlier_but_the_mean_does_not():
    levels = absence_levels(weeks([2, 3, 3, 4, 4, 5, 5, 6, 22]))
    assert (levels.source, levels.low[3], levels.high[3]) == ("learned", 2 / 40, 6 / 40)
    assert levels.mean[3] == pytest.approx(0.15)


@pytest.mark.parametrize(
    ("record", "fixed", "source", "rate"),
    [
        (weeks([2, 6] * 3), None, "pooled", 0.1),
        (weeks([1, 3] * 5, rostered=10), None, "pooled", 0.2),
        ([], None, "assumed", 0.1),
        ([], 0.07, "fixed", 0.07),
    ],
)
def test_a_thin_record_gives_one_rate(record, fixed, source, rate):
    levels = absence_levels(record, fixed)
    assert levels.source == source
    assert [*levels.low, *levels.mean, *levels.high] == pytest.approx([rate] * 21)


def test_unranked_patterns_share_the_unused_scores():
    assert Reserve(id="R", choices=["Sat-Sun", "Sun-Mon"]).scores(STANDARD_PATTERNS) == (6, 3, 3, 3, 3, 3, 7)


@pytest.mark.parametrize(("in_winter", "fixed", "ahead"), [(8, None, 0.1), (4, None, 0.1), (8, 0.2, 0.2)])
def test_the_rate_falls_with_the_others_absence_if_it_rose_with_it(in_winter, fixed, ahead):
    def winter(date):
        return date < CUTOFF - 42 * DAY

    forecast = forecast_of([past_day(date, 60 if winter(date) else 30) for date in dates_to_cutoff(140)])
    record = [(date, in_winter if winter(date) else 4, 40) for date in dates_to_cutoff(140)]
    usual = absence_levels([(weekday(date), *counts) for date, *counts in record], fixed)
    assert at_the_level_ahead(usual, record, forecast).mean == pytest.approx([ahead] * 7, rel=0.1)
