"""The reason given for uncovered work is the true one."""

import pytest

from extraboard.planning.lineup.model import NEVER
from tests.support.lineup.depot import TUESDAY, away, minute, piece, reasons, sheet, small, worked

# One reserve has A from posting. B is declared at the hour given, and the last item is what stays uncovered.
CASES = {
    "people": ((6, 14), piece("B", 7, 12, 0), (7, 12)),
    "notice": ((6, 8), piece("B", 9, 14, 10), (9, 10)),
    "report": ((6, 14), piece("B", 4, 5, 0), (4, 5)),
    "release": ((6, 14), piece("B", 15, 17, 14.5), (15, 17)),
    "span": ((6, 10), piece("B", 16, 19, 7), (18, 19)),
    "work": ((6, 16), piece("B", 16.5, 17.5, 7), (16.5, 17.5)),
    "transfer": ((6, 10), piece("B", 10.1, 11, 7), (10.1, 11)),
}


@pytest.mark.parametrize("rule", CASES)
def test_the_rule_in_the_way_is_named(rule):
    known, late, gap = CASES[rule]
    assert reasons(worked(small(1, piece("A", *known), late, method="rotation"))) == [("B", *gap, rule)]


def test_the_week_is_named():
    depot = small(1, piece("A", 6, 14), piece("B", 30, 38), days=2, lineup={"max_week_hours": 8})
    (gap,) = worked(depot, 1).uncovered
    assert (gap.rule, gap.reserve) == ("week", "R1")
    assert "lineup.max_week_hours" in gap.message


def test_work_that_is_cheaper_to_cancel_says_so():
    depot = small(1, piece("A", 6, 14), piece("B", 15, 17, 7), costs={"cancelled_hour": 1})
    assert reasons(worked(depot)) == [("B", 15, 17, "price")]


def test_a_run_that_a_sick_call_opens_after_the_others_have_gone_home_is_not_blamed_on_its_price():
    rows = piece("A", 6, 10), piece("B", 15, 17), away("R2", declared=14.5)
    assert reasons(worked(small(2, *rows, method="rotation"))) == [("B", 15, 17, "release")]


def test_what_a_dispatcher_leaves_is_not_given_out():
    dispatch = small(1, piece("A", 6, 10), piece("B", 11, 13, 7)).dispatch()
    day = dispatch.post(TUESDAY, minute(-8))
    day.lineup.lapsed[dispatch.facts[TUESDAY].pieces[1].key] = NEVER
    dispatch.advance(minute(30))
    assert reasons(sheet(dispatch, day)) == [("B", 11, 13, "left")]
