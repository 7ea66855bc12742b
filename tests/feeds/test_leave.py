"""Leave as payroll writes it: in hours, in parts of days, with timestamps, and for longer than a year."""

import datetime as dt

import pytest

from tests.feeds.test_schedule import SHIFT, days_of


def hours_by_day(folder, rows):
    found = folder.inspect(folder.write("absences.csv", rows), "--json").json
    folder.said = "\n".join(found["warnings"])
    return {day["date"][5:]: day["minutes"] / 60 for day in found["days"]}


@pytest.mark.parametrize(
    ("rows", "hours"),
    [
        ("L1,501,2026-03-10,4,Sick\nL2,501,2026-03-10,4,Vacation", 8),
        (",501,2026-03-10,4,Sick\n,501,2026-03-10,4,Vacation", 8),
        (",501,2026-03-10,2,Sick\n,501,2026-03-10,3,Sick", 5),
        (",501,2026-03-10,4,Sick\n,501,2026-03-10,4,Sick", 4),
        ("L1,501,2026-03-10,4,Sick\nL1,501,2026-03-10,3,Sick", 3),
        ("L1,501,2026-03-10,6,Sick\nL2,501,2026-03-10,6,Vacation", 8),
    ],
)
def test_parts_of_a_day_add_up_to_the_shift_at_most(folder, rows, hours):
    assert hours_by_day(folder.configure(SHIFT), f"id,employee,date,hours,type\n{rows}") == {"03-10": hours}


@pytest.mark.parametrize(
    ("title", "cell", "hours"),
    [
        ("hours", "20", [8, 8, 4]),
        ("hours", "24", [8, 8, 8]),
        ("hours", "72", [8, 8, 8]),
        ("hours", "12", [4, 4, 4]),
        ("hours", "8", [8, 8, 8]),
        ("duration", "20:00", [8, 8, 4]),
        ("duration", "3", [8, 8, 8]),
        ("duration", "3 days", [8, 8, 8]),
    ],
)
def test_hours_beside_several_days(folder, title, cell, hours):
    rows = f"employee,first day,last day,{title}\n501,2026-03-09,2026-03-11,{cell}"
    assert list(hours_by_day(folder.configure(SHIFT), rows).values()) == hours
    assert ("read as hours a day" in folder.said) == (cell == "8")


@pytest.mark.parametrize(("days_off", "hours"), [("Sat-Sun", 48), ("Fri-Sat", 56)])
def test_a_holiday_is_worked_like_a_sunday(folder, days_off, hours):
    folder.configure("holidays = [2025-12-25, 2026-01-01]\n" + SHIFT.replace("sat/sun", days_off))
    assert sum(hours_by_day(folder, "employee,from,to\n501,2025-12-24,2026-01-02").values()) == hours


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("04 06:00", "08 14:00", [8] * 5),
        ("04 00:00", "09 00:00", [8] * 5),
        ("04 00:00", "08 23:59", [8] * 5),
        ("04 10:00", "05 12:00", [4, 6]),
        ("09 00:00", "10 00:00", [8]),
    ],
)
def test_leave_with_clock_times_is_fitted_to_the_schedule(folder, start, end, hours):
    rows = f"id,employee,start,end\nL1,501,2026-05-{start},2026-05-{end}"
    assert list(hours_by_day(folder.configure(SHIFT), rows).values()) == hours
    assert folder.pieces(rows)[0].id == "L1"


def test_leave_from_midnight_to_midnight_takes_the_last_night_whole(folder):
    folder.configure('schedule.default_shift = "22:00-06:00"')
    work = folder.work("employee,start,end\n501,2026-05-04 00:00,2026-05-06 00:00")
    assert work == [("2026-05-04 22:00", 480), ("2026-05-05 22:00", 480)]


@pytest.mark.parametrize("dates", ["2026-02-01,2027-03-01", "2026-02-01 03:00,2027-03-02 03:00"])
def test_a_reserve_s_leave_may_last_over_a_year(folder, dates):
    file = folder.write("x.csv", f"employee,role,start,end\nR2,reserve,{dates}")
    found = folder.inspect(file, "--json").json
    assert found["reserve_days"] == (dt.date(2027, 3, 1) - dt.date(2026, 2, 1)).days + 1
    assert "over a year long" in str(found["warnings"])


def test_someone_is_a_reserve_only_while_on_the_board(folder):
    folder.configure("absences.reserves_from_roster = true\n" + SHIFT)
    rows = "employee,start,end\nE0,2026-03-03,2026-03-06\nE0,2026-03-02 06:00,2026-03-02 14:00"
    folder.write("reserves.csv", "id\nE0")
    ids = [piece.id for piece in folder.pieces(rows)]
    folder.write("reserves.csv", "id,first_day,last_day\nE0,2026-03-04,2026-03-05")
    pieces = folder.pieces(rows)
    assert [piece.reserve for piece in pieces] == [False, False, True, True, False]
    assert [piece.id for piece in pieces] == ids
    assert days_of(folder.work(rows)) == [2, 3, 4, 5, 6]


def test_hours_that_cannot_be_read_beside_several_days_are_pointed_out(folder):
    rows = "employee,first day,last day,hours\n501,2026-03-09,2026-03-11,#DIV/0!"
    assert sum(hours_by_day(folder.configure(SHIFT), rows).values()) == 24
    assert "they count in full" in folder.said
