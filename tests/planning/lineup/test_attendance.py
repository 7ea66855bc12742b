import pytest

from tests.support.lineup.depot import (
    away,
    holder,
    hour,
    piece,
    reasons,
    reports_of,
    seconds,
    small,
    work_of,
    worked,
)

pytestmark = pytest.mark.parametrize("method", ["optimized", "rotation"])


def with_sick_reserve(method, **absence):
    """The one with the long run is sick. The other reports early for a short one."""
    depot = small(2, piece("short", 7, 8), piece("run", 7.5, 15.5, reliefs=[8.5]), method=method)
    posted = worked(depot)
    depot.rows.append(away(holder(posted, "run"), **absence))
    return depot, posted


def test_a_sick_reserves_run_is_covered_again(method):
    depot, posted = with_sick_reserve(method, declared=5)
    sheet = worked(depot)
    assert sheet.absent == (holder(posted, "run"),)
    assert work_of(sheet) == {holder(posted, "short"): [("short", 7, 8), ("run", 8.5, 15.5)]}


def test_when_the_absence_is_withdrawn_the_posted_lineup_comes_back(method):
    depot, posted = with_sick_reserve(method, declared=5)
    depot.changes = [(seconds(6), depot.rows[-1].absence, None)]
    assert worked(depot) == posted


def test_withdrawn_once_someone_else_has_begun_the_run_it_stays_with_them(method):
    depot, posted = with_sick_reserve(method, declared=5)
    depot.changes = [(seconds(9), depot.rows[-1].absence, None)]
    sheet = worked(depot)
    assert (holder(sheet, "run"), reports_of(sheet)) == (holder(posted, "short"), reports_of(posted))


def test_one_who_falls_sick_at_work_keeps_what_they_drove_and_is_relieved(method):
    depot, posted = with_sick_reserve(method, start=8.5, end=16, declared=8.25)
    sheet = worked(depot)
    assert work_of(sheet)[holder(posted, "run")] == [("run", 7.5, 8.5)]
    assert (sheet.uncovered, sheet.breaches, sheet.absent) == ((), (), ())


def test_a_short_absence_blocks_only_its_own_time(method):
    rows = piece("A", 6, 8), piece("B", 9, 10, declared=7), piece("C", 11, 14, declared=7)
    sheet = worked(small(1, *rows, away("R1", 8.5, 11), method=method))
    assert work_of(sheet) == {"R1": [("A", 6, 8), ("C", 11, 14)]}


@pytest.mark.parametrize(("end", "absent"), [(23.9, ()), (24, ("R1",))])
def test_half_the_guarantee_takes_the_day(method, end, absent):
    assert worked(small(1, away("R1", 20, end), method=method)).absent == absent


def test_someone_whose_leave_is_withdrawn_after_posting_gets_two_hours_notice(method):
    depot = small(1, away("R1"), method=method, history=False)
    depot.changes = [(seconds(12), "R1 away", None)]
    assert reports_of(worked(depot))["R1"] >= 14


def test_someone_who_comes_back_still_gets_the_rest_that_they_lost_meanwhile(method):
    rows = piece("A", 14, 22), piece("B", 30, 38), away("R1", 27, 51, declared=17)
    depot = small(1, *rows, piece("late", 22.25, 24.25, declared=18), days=2, method=method)
    depot.changes = [(seconds(25), "R1 away", None)]
    assert hour(worked(depot).shifts[0].release) == 24.25
    assert (reports_of(worked(depot, 1)), worked(depot, 1).breaches) == ({"R1": 32.25}, ())


def test_work_that_had_begun_before_the_sick_call_came_too_late(method):
    sheet = worked(small(1, piece("A", 6, 14), away("R1", declared=7), method=method))
    assert reasons(sheet) == [("A", 6, 7, "notice"), ("A", 7, 14, "people")]
