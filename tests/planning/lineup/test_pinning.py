"""Pins and hold-downs."""

import datetime as dt

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.pins import HoldDown, WorkPin
from extraboard.planning.lineup.handing_out import witness
from tests.support.lineup.depot import (
    TUESDAY,
    away,
    holder,
    hour,
    minute,
    piece,
    reasons,
    reports_of,
    sheet,
    small,
    work_of,
    worked,
)

pytestmark = pytest.mark.parametrize("method", ["optimized", "rotation"])

RUNS = piece("early", 5, 13), piece("late", 15, 23)


def pin(reserve, run, **more):
    return WorkPin(**{"reserve": reserve, "run": run, "first_day": TUESDAY, "last_day": TUESDAY} | more)


def held_down(reserve, start, end, day=TUESDAY):
    return HoldDown(reserve=reserve, first_day=day, start=dt.time(start), end=dt.time(end))


def posted(depot):
    dispatch = depot.dispatch()
    return dispatch, sheet(dispatch, dispatch.post(TUESDAY, minute(-8)))


def changed(dispatch, at, pins=(), hold_downs=()):
    dispatch.advance(minute(at))
    dispatch.pins, dispatch.hold_downs = pins, hold_downs
    dispatch.update(TUESDAY, minute(at))
    return sheet(dispatch, dispatch.days[TUESDAY])


@pytest.mark.parametrize("reserve", ["R1", "R2"])
def test_a_pin_gives_a_run_to_its_reserve(method, reserve):
    depot = small(2, *RUNS, method=method)
    depot.pins = [pin(reserve, "late")]
    lineup = worked(depot)
    assert (holder(lineup, "late"), lineup.uncovered_hours) == (reserve, 0)
    assert [work.state for line in lineup.shifts for work in line.work] == ["posted", "pinned"]


def test_a_pin_on_a_long_absence_holds_on_each_day_that_its_reserve_is_at_work(method):
    rows = [piece(f"leave/{day}", 24 * day + 6, 24 * day + 14) for day in range(4)]
    depot = small(3, *rows, away("R3", 51, 75), days=4, method=method, history=False)
    depot.pins, depot.off = [pin("R3", None, absence="leave", last_day=None)], {("R3", TUESDAY + DAY)}
    sheets = [each for _, each in sorted(depot.play()[1].items())]
    assert [holder(each, f"leave/{day}") == "R3" for day, each in enumerate(sheets)] == [
        True,
        False,
        False,
        True,
    ]


def test_a_pin_after_posting_moves_the_run_and_lifting_it_brings_the_posting_back(method):
    dispatch, before = posted(small(2, *RUNS, method=method))
    reserve = holder(before, "early")
    pinned = changed(dispatch, -4, [pin(reserve, "late")])
    assert (holder(pinned, "late"), pinned.breaches) == (reserve, ())
    assert changed(dispatch, -2) == before


def test_a_pin_costs_its_reserve_no_work_that_fits_beside_it(method):
    dispatch, before = posted(
        small(2, piece("A", 6, 9), piece("B", 8, 11), piece("C", 12, 14, 0), method=method)
    )
    for reserve, own in work_of(before).items():
        assert work_of(changed(dispatch, 1, [pin(reserve, "C")]))[reserve] == [*own, ("C", 12, 14)]


def test_of_two_pins_on_one_run_the_later_stands(method):
    depot = small(2, *RUNS, method=method)
    depot.pins = [pin("R1", "early"), pin("R2", "early")]
    assert holder(worked(depot), "early") == "R2"


def test_a_pin_that_breaks_a_rule_is_refused_with_that_rule_unless_it_overrides(method):
    depot = small(1, piece("A", 6, 14), method=method, lineup={"max_week_hours": 1})
    depot.pins = [pin("R1", "A")]
    refused = worked(depot, 0)
    assert work_of(refused) == {}
    assert "R1 is pinned to run A, but then has too much work in seven days" in refused.warnings[0]
    depot.pins = [pin("R1", "A", override=True)]
    overridden = worked(depot)
    assert (holder(overridden, "A"), [each.rule for each in overridden.breaches]) == ("R1", ["week"])


def test_no_override_puts_someone_in_two_places(method):
    depot = small(1, piece("A", 6, 14), piece("B", 7, 15), method=method)
    depot.pins = [pin("R1", "A"), pin("R1", "B", override=True)]
    lineup = worked(depot)
    assert work_of(lineup) == {"R1": [("A", 6, 14)]}
    assert "has other work at that time" in lineup.warnings[0]


def test_playing_the_day_again_does_not_move_the_report_of_someone_who_is_at_work(method):
    dispatch, before = posted(small(2, *RUNS, method=method))
    witness(dispatch.days[TUESDAY].lineup, minute(6), at_once=False)
    refused = changed(dispatch, 6, [pin(holder(before, "early"), "late")])
    dispatch.rewind(TUESDAY)
    assert sheet(dispatch, dispatch.days[TUESDAY]).shifts == refused.shifts == before.shifts


def test_a_pin_on_tomorrow_is_no_breach_of_today(method):
    dispatch, before = posted(small(1, piece("A", 15, 23), piece("B", 28, 36), days=2, method=method))
    assert changed(dispatch, 0, [pin("R1", "B", last_day=None)]) == before


def test_a_hold_down_keeps_a_reserve_to_its_hours(method):
    depot = small(1, piece("A", 5, 9), piece("B", 14, 18), piece("C", 22, 23.5), method=method)
    depot.hold_downs = [held_down("R1", 12, 23)]
    lineup = worked(depot)
    assert work_of(lineup) == {"R1": [("B", 14, 18)]}
    assert 12 <= reports_of(lineup)["R1"] <= 14


def test_the_day_before_a_hold_down_ends_in_time_for_it(method):
    depot = small(1, piece("A", 18, 26), piece("B", 29, 37), days=2, method=method)
    depot.hold_downs = [held_down("R1", 5, 13, TUESDAY + DAY)]
    assert hour(worked(depot).shifts[0].release) <= 21
    assert (work_of(worked(depot, 1)), worked(depot, 1).breaches) == ({"R1": [("B", 29, 37)]}, ())


def test_a_hold_down_after_posting_moves_the_report_and_lifting_it_brings_the_posting_back(method):
    dispatch, before = posted(small(1, piece("A", 5, 13), method=method))
    held = changed(dispatch, -4, hold_downs=[held_down("R1", 14, 23)])
    assert (reports_of(held), held.breaches) == ({"R1": 14}, ())
    assert reasons(held) == [("A", 5, 13, "hold_down")]
    assert changed(dispatch, -2) == before


@pytest.mark.parametrize(("start", "end", "run"), [(2, 14, "A"), (0, 13, "A"), (0, 2, "B")])
def test_a_hold_down_from_before_the_day_starts_is_that_morning_if_it_reaches_it(method, start, end, run):
    depot = small(1, piece("A", 5, 13), piece("B", 24, 26), method=method)
    depot.hold_downs = [held_down("R1", start, end)]
    assert holder(worked(depot), run) == "R1"
