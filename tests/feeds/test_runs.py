"""A piece's run and relief points, and the runs that nobody holds."""

import pytest

from extraboard.feeds.folder import read_division
from tests.feeds.files import NOW, wall
from tests.feeds.test_leave import hours_by_day
from tests.feeds.test_schedule import SCHEDULE, scheduled

TIMED = "employee,run,start,end\n4711,7,2026-03-03 05:50,2026-03-03 13:00\n"
TWO_GARAGES = {
    "run_events": SCHEDULE["run_events.txt"] + "south,7,1,drive,15:00:00,23:00:00\n",
    "calendar": SCHEDULE["calendar.txt"] + "south,1,1,1,1,1,0,0,20260301,20260331\n",
}
HOURS_OF_RUN = 410 / 60
VACANT = dict.fromkeys(["03-04", "03-05", "03-06", "03-09"], HOURS_OF_RUN)


def reliefs(pieces):
    return [[wall(at)[11:] for at in piece.reliefs] for piece in pieces]


def test_the_run_goes_into_the_event_and_not_into_the_id(folder):
    (piece,) = folder.pieces(TIMED)
    event = piece.reported("north")
    assert (event.run, event.reliefs) == ("7", None)
    (without,) = folder.pieces(TIMED.replace("run,", "").replace(",7,", ","))
    assert (without.run, without.id, without.version) == (None, piece.id, piece.version)


def test_scheduled_pieces_have_their_run_and_relief_points(folder):
    pieces = scheduled(folder).pieces("employee,date\n4711,2026-03-03")
    assert [piece.run for piece in pieces] == ["7", "7"]
    assert reliefs(pieces) == [["06:00"], []]
    assert reliefs(folder.pieces(TIMED)) == [["06:00", "10:00", "10:20"]]
    assert folder.pieces(TIMED.replace("4711,7", "1,99"))[0].reliefs is None


def test_a_run_is_known_by_its_service_and_its_id(folder):
    scheduled(folder, **TWO_GARAGES)
    for employee in ("4711", ""):
        assert (
            sum(minutes for _, minutes in folder.work(f"employee,run,date\n{employee},7,2026-03-03")) == 410
        )
    scheduled(folder, 'services = "south"', **TWO_GARAGES)
    assert folder.work("run,date\n7,2026-03-03") == [("2026-03-03 15:00", 480)]
    scheduled(folder, 'services = "*"', **TWO_GARAGES).work("run,date\n7,2026-03-03")
    assert "both have a run '7'; name the division's own" in folder.report.rejected[0].reason


@pytest.mark.parametrize("row", [",7,2026-03-08", "4711,,2026-03-04"])
def test_a_row_that_finds_no_work_is_pointed_out(folder, row):
    assert scheduled(folder).work(f"employee,run,date\n{row}") == []
    assert "the schedule has no work for that employee or run" in folder.warnings


@pytest.mark.parametrize(
    "rows",
    [
        "employee,from,to\n4711,2026-03-04,2026-03-06",
        "run,date\n7,2026-03-04",
        "run,start,end\n7,2026-03-04 06:00,2026-03-04 09:00",
        "employee,start,end\n4711,2026-03-04 05:50,2026-03-04 10:00",
    ],
)
def test_a_run_that_nobody_holds_counts_once(folder, rows):
    assert hours_by_day(scheduled(folder, **TWO_GARAGES), rows) == pytest.approx(VACANT)


def test_vacant_runs_are_known_duties_with_stable_ids(folder):
    scheduled(folder).write("absences.csv", TIMED)
    first, *_ = vacant = read_division(folder.path, NOW).standing[1:]
    assert (first.id, first.run, first.planned) == ("vacant week/7/2026-03-04/1", "7", True)
    assert len(vacant) == 8
    found = folder.inspect(folder.path / "absences.csv", "--json").json
    assert [day["known_duties"] for day in found["days"]] == [0, 1, 1, 1, 1]
    assert found["records"]["accepted"] == 1


def test_vacant_runs_are_left_out_when_told_or_counted_elsewhere(folder):
    assert list(hours_by_day(scheduled(folder, "vacant_runs = false"), TIMED)) == ["03-03"]
    scheduled(folder).write("open_duties.csv", "date,duties\n2026-03-04,1")
    assert list(hours_by_day(folder, TIMED)) == ["03-03"]
