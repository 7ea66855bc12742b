"""The mapping in division.toml, and which of an absence's rows stands."""

import pytest

from extraboard.domain.errors import InputError
from extraboard.feeds.division import load_division
from extraboard.feeds.folder import read_division
from tests.feeds.files import NOW, wall

SHIFT = "2026-03-16 06:00,2026-03-16 14:00"
TRIPS = """\
Garage,Op Day,Piece,Trip,On,Off,Code,Relief,Start time
North,2026-03-16,101-1,9001,0530,0930,SICK,,0545
North,2026-03-16,101-1,9002,530,930,SICK,,0715
North,2026-03-16,102-1,9003,0530,0930,Vac 1,,0550
North,2026-03-16,103-1,9004,0600,1000,VAC 2,4711,0610
North,2026-03-16,104-1,9005,0600,1000,TRAIN,,0610
South,2026-03-16,101-1,9006,0700,1100,SICK,,0710
"""
MAPPING = """
[absences]
columns = { date = "Op Day", start = "On", end = "Off" }
only = { Garage = "north", Code = ["sick", "vac*"] }
skip = { Relief = "*" }
planned = { Code = "VAC*" }
key = ["Op Day", "Piece", "On"]
"""


def test_a_scheduling_system_s_export_counts_each_piece_of_our_division_once(folder):
    pieces = folder.configure(MAPPING).pieces(TRIPS)
    assert [(wall(p.start), p.end - p.start, p.planned) for p in pieces] == [
        ("2026-03-16 05:30", 4 * 3600, False),
        ("2026-03-16 05:30", 4 * 3600, True),
    ]
    assert folder.outcomes == {"accepted": 2, "duplicate": 1, "filtered": 3}
    assert folder.report.ignored == ["Trip", "Start time"] and not folder.warnings


def test_without_filters_and_a_key_the_same_export_draws_warnings(folder):
    folder.configure(MAPPING.partition("only")[0]).pieces(TRIPS)
    for warning in (
        "mixes divisions ('North', 'South')",
        "trips of one piece of work",
        "vacations count as sudden",
    ):
        assert warning in folder.warnings


def test_a_filter_that_leaves_nothing_is_pointed_out(folder):
    assert folder.configure(MAPPING.replace("north", "east")).pieces(TRIPS) == []
    assert "its filters left no row" in folder.warnings


def test_a_column_that_the_file_lacks_is_refused(folder):
    with pytest.raises(InputError, match=r"no column 'Cover'; mend skip under \[absences\].*'Relief'"):
        folder.configure(MAPPING.replace("Relief", "Cover")).pieces(TRIPS)


def test_a_column_can_be_switched_off(folder):
    rows = f"id,start,end\n1,{SHIFT}\n1,{SHIFT}\n"
    assert len(folder.pieces(rows)) == 1
    assert len(folder.configure('absences.columns.id = ""').pieces(rows)) == 2


def test_the_longest_plausible_length(folder):
    folder.configure("absences.longest_minutes = 480")
    assert len(folder.pieces(f"start,end\n{SHIFT}\n{SHIFT}:01\n2026-03-16 06:00,05:00")) == 1
    assert folder.report.rejected[1] == (4, "it lasts 1,380 minutes, over longest_minutes = 480")


def test_the_latest_declared_revision_stands_and_then_the_last_in_the_file(folder):
    rows = [
        ("A", "12:00", "03-15"),
        ("A", "13:00", "03-14"),
        ("B", "09:00", "03-15"),
        ("B", "10:00", "03-15"),
    ]
    content = "".join(f"{id_},2026-03-16 06:00,{end},2026-{day} 08:00\n" for id_, end, day in rows)
    assert folder.work("id,start,end,declared_at\n" + content) == [
        ("2026-03-16 06:00", 360),
        ("2026-03-16 06:00", 240),
    ]
    assert folder.outcomes == {"accepted": 2, "duplicate": 2}


def test_equal_rows_are_duplicates_only_if_they_name_someone(folder):
    folder.pieces("employee,start,end\n" + f"A,{SHIFT}\n" * 2 + f",{SHIFT}\n" * 3)
    assert folder.outcomes == {"accepted": 4, "duplicate": 1}


def test_made_ids_do_not_depend_on_the_order_or_the_spelling_of_the_export(folder):
    before = {piece.id for piece in folder.pieces(f"employee,start,end\nA,{SHIFT}\n,{SHIFT}\n")}
    later = "Date;Badge;From;To\n3/16/2026;;0600;1400\n3/16/2026;B;0600;1400\n3/16/2026;A;0600;1400\n"
    assert before < {piece.id for piece in folder.pieces(later)}


def test_a_withdrawn_absence_is_reported_and_then_retracted(folder):
    folder.configure('absences.withdrawn.status = "void"')
    rows = f"id,start,end,declared_at,status\nA,{SHIFT},2026-03-01 08:00,\nA,,,2026-03-13 08:00,VOID\n"
    folder.write("absences.csv", rows)
    found = read_division(folder.path, NOW)
    assert found.standing == []
    assert [(type(each).__name__, each.declared_at.day) for each in found.withdrawals] == [
        ("AbsenceReported", 1),
        ("AbsenceRetracted", 13),
    ]


@pytest.mark.parametrize(
    ("mapping", "reserves"),
    [
        ("", ["A"]),
        ('absences.reserve.Class = "X?"', ["B"]),
        ("absences.reserves_from_roster = true", ["A", "R1"]),
    ],
)
def test_who_is_a_reserve(folder, mapping, reserves):
    rows = f"employee,role,Class,start,end\nA,Extra Board,X1,{SHIFT}\nB,regular,x?,{SHIFT}\nR1,,,{SHIFT}\n"
    assert [piece.employee for piece in folder.configure(mapping).pieces(rows) if piece.reserve] == reserves


def test_an_unknown_code_is_not_guessed(folder):
    rows = "planned,start,end\n" + "".join(f"{code},{SHIFT}\n" for code in ("TRUE", "ja", "0", "", "FMLA"))
    assert [piece.planned for piece in folder.pieces(rows)] == [True, True, False, False]
    assert "'FMLA' is not yes or no; to name your own codes, set planned" in folder.report.rejected[0].reason


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("absences.onyl.a = 1", "absences.onyl: is not a known name"),
        (
            'absences.columns.On = "start"',
            "absences.columns.On: is not one of our columns; put ours on the left",
        ),
        ('absences.encoding = "klingon"', "unknown encoding 'klingon'"),
        ('absences.encoding = "hex"', "unknown encoding 'hex'"),
        ("absences.longest_minutes = 0", "absences.longest_minutes"),
        ('schedule.default_shift = "6 till 2"', "is not a shift"),
        ("horizon_weeks = = 2", "line 4"),
    ],
)
def test_a_wrong_setting_is_named(folder, settings, message):
    with pytest.raises(InputError, match=f"division.toml: .*{message}"):
        load_division(folder.configure(settings).path)


def test_a_file_is_found_by_its_kind_or_by_the_mapping(folder):
    folder.write("Absences.TSV", f"start,end\n{SHIFT}")
    folder.write("~$absences.xlsx", "Excel's lock file")
    assert len(read_division(folder.path, NOW).absences) == 1
    folder.write("absences.json", "[]")
    with pytest.raises(InputError, match=r"has both Absences\.TSV and absences\.json"):
        read_division(folder.path, NOW)
    folder.write("exports/all.csv", f"start,end\n{SHIFT}\n{SHIFT}")
    assert len(read_division(folder.configure('absences.file = "exports/all.csv"').path, NOW).absences) == 2


@pytest.mark.parametrize("spelling", ["4711", "04711.0", "4,711", "4 711"])
def test_an_id_stays_text_and_a_near_miss_of_the_roster_is_pointed_out(folder, spelling):
    folder.configure("absences.reserves_from_roster = true").write("reserves.csv", "id\n04711\n")
    (piece,) = folder.pieces(f'employee,start,end\n"{spelling}",{SHIFT}\n')
    assert (piece.employee, piece.reserve) == (spelling, False)
    assert "1 row (line 2) is of an id that the roster spells a little otherwise" in folder.warnings


def test_what_a_spreadsheet_made_of_an_id_names_nobody(folder):
    rows = "".join(f"{cell},{SHIFT}\n" for cell in ("NaN", "#N/A", "#REF!", "4.71123E+11"))
    assert [piece.employee for piece in folder.pieces("employee,start,end\n" + rows)] == [None, None]
    assert [line for line, _ in folder.report.rejected] == [4, 5]


def test_leave_that_is_written_as_a_whole_day_of_work_is_pointed_out(folder):
    folder.pieces(f"start,end\n{SHIFT}\n2026-03-17 00:00,2026-03-17 23:59\n")
    assert "1 row (line 3) is a whole day or longer" in folder.warnings


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_as_notepad_saves_them(folder, encoding):
    text = (folder.path / "division.toml").read_text().replace("North", "Dépôt").replace("\n", "\r\n")
    folder.write("division.toml", text.encode(encoding))
    assert load_division(folder.path).settings.name == "Dépôt"


@pytest.mark.parametrize(
    ("columns", "cells", "warning"),
    [
        ("On,Off", "0600,10:00", "'On', 'Off' are ignored, so the schedule gives the times"),
        ("Shift", "1400-1800", "'Shift' is ignored, so the schedule gives the times"),
        ("Return date", "2026-03-19", "'Return date' is ignored, so each row is one day"),
        ("Days", "3", "'Days' is ignored, so each row is one day"),
        ("Start,End,Start 2,End 2", "0600,1000,1400,1800", "'Start 2', 'End 2' are ignored, so only one"),
        ("Start,End,AM/PM", "2:00,10:00,PM", "'AM/PM' is ignored, so times may be 12 hours off"),
        ("Start,End", "9:00,5:00", "1 row (line 2) is 16 hours or longer"),
        ("Start,End,Trip start", "2200,0600,22:15", None),
        ("Piece,Trip", "101-1,1015", None),
    ],
)
def test_times_that_go_unread_are_pointed_out(folder, columns, cells, warning):
    folder.configure('[schedule]\ndefault_shift = "06:00-14:00"\n')
    assert folder.pieces(f"Badge,Planned,Date,{columns}\n4711,no,2026-03-16,{cells}\n")
    assert warning in folder.warnings if warning else not folder.warnings


def test_wishes_that_go_unread_are_pointed_out(folder):
    folder.read("reserves", "id,Days off,Request 1,Phone\nR1,Sat-Sun,sun/mon,555\n")
    assert "'Request 1' is ignored, so nobody has a wish" in folder.warnings


def test_open_runs_are_not_one_employee(folder):
    pieces = folder.pieces(f"employee,start,end\nOPEN,{SHIFT}\nOPEN,{SHIFT}\nVacant,{SHIFT}\n")
    assert [piece.employee for piece in pieces] == [None, None, None]


@pytest.mark.parametrize("zero", ["12/30/1899", "1900-01-01"])
def test_a_clock_time_after_a_databases_first_date(folder, zero):
    content = f"Date,Start,End\n3/16/2026 0:00:00,{zero} 18:30:00,{zero} 02:00:00\n"
    assert folder.work(content) == [("2026-03-16 18:30", 450)]


def test_a_row_of_totals_is_not_blamed_on_a_filter(folder):
    assert folder.pieces("start,end\nTotal,0\n") == []
    assert not folder.warnings


def test_an_id_on_two_days_running_may_be_an_employee(folder):
    folder.pieces("ID,Date,Start,End\n4711,2026-03-16,0600,1400\n4711,2026-03-17,0500,1300\n")
    assert "if that column names the employee" in folder.warnings


def test_seniority_as_an_ordinal(folder):
    reserves = folder.read("reserves", "id,seniority\nR1,3rd\nR2,#1\nR3,22ND\n").reserves
    assert [reserve.seniority for reserve in reserves] == [3, 1, 22]


def test_two_people_of_one_name_are_told_apart_by_their_badges(folder):
    rows = f"Employee,Badge,start,end\nSame Name,11,{SHIFT}\nSame Name,12,{SHIFT}\nSame Name,11,{SHIFT}\n"
    pieces = folder.pieces(rows)
    assert [piece.employee for piece in pieces] == ["11", "12"]
    assert pieces[0].id == folder.pieces(f"Employee,start,end\nSame Name,{SHIFT}")[0].id


@pytest.mark.parametrize(("times", "warned"), [("1400,1800", True), ("0500,1000", False)])
def test_a_key_that_drops_other_hours_is_pointed_out(folder, times, warned):
    folder.configure('absences.key = ["Date", "Piece"]')
    folder.pieces(f"Date,Piece,Start,End\n2026-03-10,7,0500,0900\n2026-03-10,7,{times}\n")
    assert ("1 row (line 3) is taken to replace a row with the same key" in folder.warnings) == warned


def test_a_night_may_go_on_in_rows_of_its_own(folder):
    rows = ["1,22:00,03:30", "1,03:30,05:00", "1,05:20,06:00", "2,03:30,06:00", "2,15:00,19:00"]
    content = "date,employee,start,end\n" + "\n".join(f"2026-03-14,{row}" for row in rows)
    starts = [start[8:] for start, _ in folder.configure("absences.service_dates = true").work(content)]
    assert starts == ["14 03:30", "14 15:00", "14 22:00", "15 03:30", "15 05:20"]


def test_a_declaration_that_is_still_to_come_is_pointed_out(folder):
    folder.pieces(f"start,end,declared_at\n{SHIFT},2026-03-15 09:00\n{SHIFT},2062-03-15 09:00")
    assert "1 row (line 3) is declared at a time that is still to come" in folder.warnings


@pytest.mark.parametrize("spelling", ["4711.0", "4,711", "4.711", "\uff14\uff17", "4711", "47.11"])
def test_ids_that_were_saved_as_numbers_are_pointed_out(folder, spelling):
    folder.read("reserves", f'id\n"{spelling}"')
    assert ("if they were saved as numbers" in folder.warnings) == (spelling not in ("4711", "47.11"))
