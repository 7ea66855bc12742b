"""Days worked out by hand, under the default duties and costs."""

from dataclasses import replace

import numpy as np
import pytest

from extraboard.domain.periods import whole_operators
from extraboard.planning.evaluation.scoring import Scorer
from extraboard.planning.recourse.terms import Terms
from tests.support.garage import settings
from tests.support.oracle import WithLibraries

TERMS = Terms.of(settings())


def work(*spans):
    return np.sum([[start <= hour < end for hour in range(24)] for start, end in spans], axis=0)


def scored(demand, present, known_duties=0, absent=0, terms=TERMS):
    day = Scorer(terms).score(demand, known_duties=known_duties, rostered=present + absent, present=present)
    return day.measures


def test_the_default_rules_give_196_duties():
    assert len(TERMS.duties) == 196 and TERMS.plain_duty.cost == 8


def test_rounding_keeps_a_small_divisions_work():
    assert whole_operators([0.4] * 5, 60).tolist() == [0, 1, 0, 1, 0]
    assert whole_operators([0.25, 0.25, 0.5], 30).tolist() == [1, 0, 1]


def test_overtime_covers_ten_hours_and_the_eleventh_is_cancelled():
    day = scored(work((2, 13)), present=1)
    assert (day.cost, day.cancelled_hours, day.overtime_hours, day.utilization) == (8 + 3 + 10, 1, 2, 1)


def test_a_split_duty_covers_both_peaks():
    day = scored(work((3, 7), (10, 14)), present=1)
    assert (day.cost, day.cancelled_hours, day.overstaffed_hours) == (9.5, 0, 0)


def test_the_idle_and_the_absent_are_paid_too():
    day = scored(work((3, 7)), present=2, absent=1)
    assert (day.cost, day.reserve_absences, day.overstaffed_hours, day.utilization) == (24, 1, 12, 0.25)


def test_known_duties_come_first_and_cancel_eight_hours_each():
    assert scored(work((3, 7)), present=1, known_duties=2).cancelled_hours == 8 + 4


def test_a_tie_in_cost_goes_to_fewer_cancelled_hours():
    assert (
        scored(work((2, 11)), present=1, terms=replace(TERMS, cancelled_hour_cost=1.5)).cancelled_hours == 0
    )


@pytest.mark.parametrize(
    ("demand", "call_ins", "cancelled"),
    [(work((3, 4)), 0, 1), (work((3, 11)), 1, 0), (3 * work((3, 11)), 2, 8)],
)
def test_an_operator_is_called_in_only_when_that_is_cheaper_and_allowed(demand, call_ins, cancelled):
    day = scored(demand, present=0, terms=replace(TERMS, call_ins_per_day=2, call_in_cost=12))
    assert (day.call_ins, day.cancelled_hours, day.cost) == (
        call_ins,
        cancelled,
        12 * call_ins + 10 * cancelled,
    )


def test_random_days_cost_what_a_separate_solver_finds():
    rng = np.random.default_rng(0)
    demands, present = rng.poisson(4 * rng.random((60, 24))), rng.integers(12, size=60)
    other = WithLibraries(TERMS, 24)
    costs = Scorer(TERMS).score_many(demands, 0, present, present)["cost"]
    assert costs == pytest.approx([other(row, count)[0] for row, count in zip(demands, present, strict=True)])
