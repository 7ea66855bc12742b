import datetime as dt

import pytest

from extraboard.domain.calendar import DAY, days_between
from extraboard.domain.roster import Reserve
from extraboard.domain.timetable import ServiceChange, Timetable
from extraboard.study.hiring import Hires, Training, attrition_of, plan_hiring, sign_up_scale

TODAY, JULY = dt.date(2027, 1, 10), dt.date(2027, 7, 1)
YEAR = days_between(TODAY, TODAY + 364 * DAY)
STEADY, GROWING = dict.fromkeys(YEAR, 20), {day: 26 if day >= JULY else 20 for day in YEAR}


def board(size, **own):
    return [Reserve(id=f"R{number}", **own) for number in range(size)]


def test_a_steady_board_needs_nobody():
    plan = plan_hiring(board(20), STEADY, 0, Training())
    assert (plan.hires, plan.short_from) == ([], None)


def test_more_service_is_met_by_the_last_class_that_is_in_time():
    plan = plan_hiring(board(20), GROWING, 0, Training(weeks=8))
    assert plan.hires == [Hires(6, dt.date(2027, 5, 1), dt.date(2027, 6, 26))]


def test_a_full_class_sends_the_rest_to_an_earlier_one_and_then_the_board_is_short():
    classes = {dt.date(2027, 2, 1): 1, dt.date(2027, 4, 1): 3, dt.date(2027, 9, 1): None}
    plan = plan_hiring(board(20), GROWING, 0, Training(4, classes))
    assert [each.hire for each in plan.hires] == [1, 3, 2]
    assert (plan.short_from, plan.days_short) == (JULY, 90)


def test_those_who_leave_are_replaced_and_trainees_on_the_roster_are_counted():
    roster = board(17) + board(3, last_day=JULY) + board(1, first_day=JULY)
    assert sum(each.hire for each in plan_hiring(roster, STEADY, 0, Training()).hires) == 2


def test_new_hires_leave_too():
    plan = plan_hiring(board(100), dict.fromkeys(YEAR, 100), 0.3, Training())
    assert plan.months[-1].without_hiring == pytest.approx(70, abs=0.2)
    assert 33 <= sum(each.hire for each in plan.hires) <= 36  # -100 ln 0.7 is 35.7
    assert plan.months[-1].with_hiring == pytest.approx(100, abs=0.6)


def test_attrition_is_read_from_the_roster_or_is_unknown():
    roster = board(90) + board(10, last_day=JULY)
    assert attrition_of(roster, YEAR[0], YEAR[-1]) == pytest.approx(0.1, abs=0.003)
    assert attrition_of(board(90), YEAR[0], YEAR[-1]) is None


def test_a_sign_up_changes_the_need_and_a_holiday_does_not():
    changes = {"from": JULY, "scale": 1.1}, {"date": JULY + 3 * DAY, "scale": 0.5}
    timetable = Timetable((), tuple(map(ServiceChange.model_validate, changes)))
    assert [sign_up_scale(timetable, JULY + days * DAY) for days in (-1, 0, 3)] == [1, 1.1, 1.1]


def test_a_leaver_or_two_in_a_few_days_do_not_empty_the_board_within_a_day():
    rate = attrition_of(board(5) + board(2, last_day=TODAY), TODAY, TODAY + DAY)
    assert rate <= 0.95
    assert plan_hiring(board(20), STEADY, rate, Training()).hires


def test_unknown_attrition_is_not_stated_as_none_leaving():
    plan = plan_hiring(board(20), STEADY, None, Training())
    assert (plan.attrition, plan.hires) == (None, [])
