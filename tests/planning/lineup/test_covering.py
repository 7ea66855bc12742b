"""How open work is covered, in cases with one right answer under either method."""

import datetime as dt

import pytest

from extraboard.domain.listing import NamedPiece
from extraboard.domain.workload import Piece
from tests.support.lineup.depot import TUESDAY, away, piece, reports_of, seconds, small, work_of, worked

pytestmark = pytest.mark.parametrize("method", ["optimized", "rotation"])


def test_a_run_goes_whole_if_it_can_else_in_parts_and_only_then_to_a_call_in(method):
    def covered(*rows):
        late = piece("late", 10, 18, declared=9)
        sheet = worked(small(2, *rows, late, method=method, call_in={"per_day": 1}))
        return sheet.uncovered_hours, sheet.cuts, sum(line.call_in for line in sheet.shifts)

    def run(name, *spans):
        return [piece(f"{name}{start}", start, end, run=name) for start, end in spans]

    assert covered(*run("A", (6, 14)), *run("B", (8, 9))) == (0, 0, 0)
    assert covered(*run("A", (4, 9)), *run("B", (8, 12.5))) == (0, 1, 0)
    assert covered(*run("A", (8, 18)), *run("B", (9, 19))) == (0, 0, 1)


def test_nobody_is_called_in_for_work_that_is_worth_less_than_they_cost(method):
    sheet = worked(small(0, piece("A", 6, 7), piece("B", 20, 22), method=method, call_in={"per_day": 2}))
    assert work_of(sheet) == {"call-in 1": [("B", 20, 22)]}
    assert sheet.cost == 10 + 12


def test_with_a_schedule_a_piece_is_cut_only_at_a_relief_point(method):
    rows = piece("A", 6, 12), piece("late", 10, 18, declared=9, reliefs=[11, 14, 17])
    assert work_of(worked(small(1, *rows, method=method))) == {"R1": [("A", 6, 12), ("late", 14, 18)]}


def test_each_open_duty_takes_one_reserve_and_the_rest_are_uncovered(method):
    depot = small(3, away("R3"), piece("late", 12, 14, declared=9), method=method)
    depot.open_duties = {TUESDAY: 3}
    sheet = worked(depot)
    assert [(line.open_duty, line.work, line.work_hours) for line in sheet.shifts] == [(True, (), 8)] * 2
    assert [(gap.absence, gap.hours) for gap in sheet.uncovered] == [("late", 2), (None, 8)]


def test_an_open_duty_passes_to_someone_else_when_its_reserve_is_sick(method):
    depot = small(2, method=method)
    depot.open_duties = {TUESDAY: 1}
    (seated,) = [line.reserve for line in worked(depot).shifts if line.open_duty]
    depot.rows.append(away(seated, declared=0))
    assert [line.open_duty for line in worked(depot).shifts] == [True]
    depot.changes = [(seconds(1), f"{seated} away", None)]
    assert [line.reserve for line in worked(depot).shifts if line.open_duty] == [seated]


def test_two_pieces_at_once_are_more_than_one_reserve_can_work(method):
    sheet = worked(small(1, piece("E1", 6, 6.5), piece("E2", 6, 6.5), method=method))
    assert (sheet.open_hours, sheet.uncovered_hours) == (1, 0.5)


def test_one_reserve_cannot_work_until_two_and_again_from_four(method):
    _, days = small(1, piece("E1", 18, 26), piece("E2", 28, 36), days=2, method=method).play()
    assert sum(sheet.uncovered_hours for sheet in days.values()) >= 6
    assert [gap.rule for sheet in days.values() for gap in sheet.uncovered] == ["rest"]


def test_one_night_over_the_repeated_autumn_hour_is_one_operator(method):
    start = dt.datetime.fromisoformat("2026-10-31T20:00-05:00").timestamp()
    depot = small(1, NamedPiece(Piece(start, start + 8 * 3600, 0, "E1"), "night"), method=method)
    depot.dates = [dt.date(2026, 10, 31)]
    (sheet,) = depot.play()[1].values()
    (work,) = sheet.shifts[0].work
    assert (sheet.open_hours, sheet.uncovered_hours, sheet.cuts) == (8, 0, 0)
    assert (work.end.isoformat(), work.end - work.start) == (
        "2026-11-01T03:00:00-06:00",
        dt.timedelta(hours=8),
    )


def test_a_day_without_any_record_has_reports_and_says_that_they_are_a_guess(method):
    sheet = worked(small(3, method=method, history=False))
    assert len(sheet.shifts) == 3
    assert "No late calls are on record" in sheet.warnings[0]


def test_nobody_stands_by_at_hours_when_no_call_has_ever_come(method):
    past = [piece(f"past{k}", 9 - 24 * k, 17 - 24 * k, declared=8 - 24 * k) for k in range(2, 16)]
    sheet = worked(small(5, *past, method=method, history=False))
    assert all(5 <= report <= 9 for report in reports_of(sheet).values())
