"""What only a workbook has: tabs, merged cells, error cells and its own date system."""

import datetime as dt
import io

import pytest
import xlsxwriter

from tests.feeds.files import workbook

HEADER = ["ID", "Badge", "Date", "Start", "End"]


def sheet_with(rows, finish=lambda sheet: None, **options):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True} | options) as book:
        sheet, clock = book.add_worksheet("A & B"), book.add_format({"num_format": "h:mm"})
        for number, row in enumerate(rows, 2):
            for column, cell in enumerate(row, 1):
                sheet.write(number, column, cell, clock if isinstance(cell, float) else None)
        finish(sheet)
    return content.getvalue()


def test_a_tab_a_day_is_one_table(folder):
    tabs = {
        "Dec 22": [HEADER, [1, 9022, "12/22/2026", "6:00", "14:00"]],
        "Wed 23rd": [["Sick calls"], HEADER[::-1], ["15:00", "7:00", "12/23/2026", 9023, 1], ["x", "y", "z"]],
        "Copy": [HEADER, [1, 9022, "12/22/2026", "6:00", "14:00"]],
    }
    assert folder.work(workbook(**tabs)) == [("2026-12-22 06:00", 480), ("2026-12-23 07:00", 480)]
    assert "only 'Dec 22', 'Wed 23rd' were read, not 'Copy'" in folder.warnings
    assert "line 4 of tab 'Wed 23rd', rejected" in folder.report.rejections_as_warnings()[0]
    file = folder.write("x.xlsx", workbook(**tabs))
    (rejected,) = folder.inspect(file, "--json").json["rejected"]
    assert (rejected["row"], rejected["tab"]) == (4, "Wed 23rd")
    assert folder.inspect(file, "--sheet", "Copy", "--json").json["records"]["read"] == 1


def test_a_roster_s_tabs_are_not_joined(folder):
    book = workbook(March=[["id"], ["R1"]], April=[["id"], ["R1"], ["R2"]])
    assert len(folder.read("reserves", book).reserves) == 1
    assert "only 'March' was read" in folder.warnings


@pytest.mark.parametrize("is_1904", [False, True])
def test_midnight_and_a_bare_serial_in_either_date_system(folder, is_1904):
    serial = (dt.date(2026, 3, 16) - (dt.date(1904, 1, 1) if is_1904 else dt.date(1899, 12, 30))).days
    content = sheet_with([HEADER, [1, 7, serial, 0.75, 1.0]], date_1904=is_1904)
    assert folder.work(content) == [("2026-03-16 18:00", 360)]


def test_an_error_cell_is_rejected_as_in_csv(folder):
    folder.configure('schedule.default_shift = "06:00-14:00"')
    rows = [["Employee", "First day", "Last day"], [7, "2026-03-16"]]
    assert folder.work(sheet_with(rows, lambda sheet: sheet.write_formula("D4", "=A1", None, "#REF!"))) == []
    in_workbook = folder.report.rejected[0].reason
    folder.work("Employee,First day,Last day\n7,2026-03-16,#REF!")
    assert in_workbook == folder.report.rejected[0].reason


def test_a_date_merged_down_counts_on_each_row_that_has_anything(folder):
    rows = [
        HEADER,
        [1, 7, None, "6:00", "7:00"],
        [2, 8, None, "8:00", "9:00"],
        [],
        [3, 9, None, "1:00", "2:00"],
    ]
    work = folder.work(sheet_with(rows, lambda sheet: sheet.merge_range("D4:D6", "2026-03-16")))
    assert work == [("2026-03-16 06:00", 60), ("2026-03-16 08:00", 60)]
    assert folder.report.rejected == [(7, "Date is empty")]


def test_a_database_s_first_date_in_a_roster_is_no_date(folder):
    (reserve,) = folder.read("reserves", sheet_with([["id", "Last day"], ["R1", 1.0]])).reserves
    assert reserve.last_day is None
