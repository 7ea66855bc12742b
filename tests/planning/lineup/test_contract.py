"""Each setting changes the lineup that it should, under either method."""

import pytest

from extraboard.domain.pins import WorkPin
from tests.support.lineup.depot import TUESDAY, hour, piece, small, worked

A, B = piece("A", 6, 10), piece("B", 10.25, 11)
LATE = piece("A", 14, 23), piece("B", 31, 39)
# The rows, the uncovered hours of one reserve's last day by default, a setting, and those hours under it.
CASES = {
    "transfer": ([A, B], 0, {"lineup": {"transfer_minutes": 16}}, 0.75),
    "rest": (LATE, 0, {"lineup": {"min_rest_hours": 9}}, 1),
    "week": (LATE, 0, {"lineup": {"max_week_hours": 14}}, 3),
    "work": ([piece("A", 6, 14), piece("B", 14.5, 17.5, 7)], 1, {"duties": {"max_work_hours": 11}}, 0),
    "span": ([piece("A", 6, 10), piece("B", 16, 19, 7)], 1, {"duties": {"max_span_hours": 13}}, 0),
    "part": ([piece("A", 6, 10), piece("B", 17, 20, 7)], 3, {"duties": {"min_piece_hours": 1}}, 2),
    "guarantee": ([piece("A", 6, 10), piece("B", 16, 18, 15)], 2, {"duties": {"guarantee_hours": 9}}, 0),
    "call-ins": ([piece("A", 6, 14), piece("B", 6, 14)], 8, {"call_in": {"per_day": 1}}, 0),
}


@pytest.mark.parametrize("method", ["optimized", "rotation"])
@pytest.mark.parametrize("name", CASES)
def test_a_setting_changes_what_can_be_covered(name, method):
    rows, by_default, setting, with_it = CASES[name]
    days = 2 if rows is LATE else 1

    def uncovered(**settings):
        depot = small(1, *rows, days=days, method=method, **settings)
        depot.pins = pinned_to("A")
        return worked(depot, days - 1).uncovered_hours

    assert (uncovered(), uncovered(**setting)) == (by_default, with_it)


def pinned_to(run):
    return [WorkPin(reserve="R1", first_day=TUESDAY, run=run)]


def test_the_time_of_posting_decides_what_is_posted():
    def state(posted_at):
        sheet = worked(
            small(
                1,
                piece("A", 12, 16, declared=-8),
                method="rotation",
                lineup={"posted_at": posted_at},
                history=False,
            )
        )
        return hour(sheet.posted_at), sheet.shifts[0].work[0].state

    assert (state("16:00"), state("15:00")) == ((-8, "posted"), (-9, "open"))


@pytest.mark.parametrize(
    ("price", "more"), [("cancelled_hour", 1), ("overtime_hour", 2), ("pause_hour", 0.5), ("cut", 1)]
)
def test_each_price_counts_for_its_own_hours(price, more):
    def cost(amount):
        rows = piece("A", 6, 14), piece("B", 14.5, 17.5, 7)
        return worked(small(1, *rows, method="rotation", costs={price: amount})).cost

    assert cost(3) - cost(2) == pytest.approx(more)
