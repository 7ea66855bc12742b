import pytest

from tests.support.lineup.depot import hour, piece, reasons, seconds, small, work_of, worked

pytestmark = pytest.mark.parametrize("method", ["optimized", "rotation"])


def revised(depot, name, start, end, at):
    depot.changes.append((seconds(at), name, piece(name, start, end, at)))
    return depot


def test_whoever_has_a_piece_keeps_it_under_its_new_times(method):
    sheet = worked(revised(small(1, piece("A", 6, 14), method=method), "A", 6, 15, at=9))
    assert (work_of(sheet), sheet.shifts[0].work[0].state) == ({"R1": [("A", 6, 15)]}, "posted")


def test_a_revision_cannot_give_anyone_minutes_that_are_past(method):
    sheet = worked(revised(small(1, piece("A", 6, 10), method=method), "A", 6, 13, at=11))
    assert work_of(sheet) == {"R1": [("A", 6, 10), ("A", 11, 13)]}
    assert reasons(sheet) == [("A", 10, 11, "notice")]


def test_a_revision_does_not_eat_into_the_rest_before_a_report_that_was_just_posted(method):
    depot = small(1, piece("A", 14, 22), piece("B", 30, 38), days=2, method=method)
    sheet = worked(revised(depot, "A", 14, 24, at=17))
    assert (work_of(sheet), reasons(sheet)) == ({"R1": [("A", 14, 22)]}, [("A", 22, 24, "rest")])


def test_someone_who_stayed_on_for_work_that_is_withdrawn_is_released_only_then(method):
    depot = small(1, piece("A", 6, 10, run="1"), piece("B", 16, 18, run="1"), method=method)
    depot.changes = [(seconds(15), "B", None)]
    (line,) = worked(depot).shifts
    assert hour(line.release) == 15


def test_withdrawing_a_runs_first_piece_leaves_the_posting_as_it_was(method):
    depot = small(1, piece("A", 6, 10, run="1"), piece("B", 10, 14, run="1"), method=method)
    posted, _ = depot.play()
    depot.changes = [(seconds(5), "A", None)]
    assert depot.play()[0] == posted
    assert work_of(worked(depot)) == {"R1": [("B", 10, 14)]}
