"""Lineups as CSV and as a workbook: a row for each part, each person without one, each gap and each note."""

import datetime as dt
import io
from collections.abc import Iterator, Sequence
from typing import Any

import xlsxwriter

from extraboard.printouts.posting import FIGURES, Posting, without_work
from extraboard.printouts.spreadsheets import csv_file, print_across, write_cell

_WIDTHS = {
    "date": 16,
    "stage": 11,
    "kind": 12,
    "reserve": 10,
    "name": 22,
    "report": 11,
    "release": 11,
    "run": 14,
    "absence": 14,
    "start": 11,
    "end": 11,
    "hours": 7,
    "assigned_at": 12,
    "note": 60,
}
_DAY_WIDTHS = {"date": 16, "stage": 11, "data": 11} | dict.fromkeys(FIGURES, 16)


def lineups_csv(postings: Sequence[Posting], warnings: Sequence[str] = ()) -> bytes:
    """Times have their offset, as in the JSON."""
    rows = (
        [cell.isoformat(timespec="minutes") if isinstance(cell, dt.datetime) else cell for cell in row]
        for row in _rows(postings, warnings)
    )
    return csv_file([list(_WIDTHS), *rows])


def lineups_xlsx(postings: Sequence[Posting], warnings: Sequence[str] = ()) -> bytes:
    """Times are by the clock on the wall, since a workbook has no zones."""
    days = [
        [
            each.sheet.date,
            each.stage,
            each.data,
            *("unknown" if x is None else x for x in each.figures.values()),
        ]
        for each in postings
    ]
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "remove_timezone": True}) as book:
        _write_tab(book, "Lineup", postings[0].settings.name, _WIDTHS, list(_rows(postings, warnings)))
        _write_tab(book, "Days", postings[0].settings.name, _DAY_WIDTHS, days)
    return out.getvalue()


def _rows(postings: Sequence[Posting], warnings: Sequence[str]) -> Iterator[list[Any]]:
    for posting in postings:
        for entry in _entries(posting):
            cells = {"date": posting.sheet.date, "stage": posting.stage} | entry
            yield [cells.get(column) for column in _WIDTHS]
    for warning in warnings:
        yield [{"kind": "warning", "note": warning}.get(column) for column in _WIDTHS]


def _entries(posting: Posting) -> Iterator[dict[str, Any]]:
    sheet = posting.sheet
    for line in sheet.shifts:
        who = dict(line)
        for work in line.work:
            hours = round((work.end - work.start).total_seconds() / 3600, 4)
            notes = ["part of a piece"] * work.cut + ["may still change"] * posting.may_change(work)
            kind, note = "call-in" if line.call_in else "work", "; ".join(notes) or None
            yield who | dict(work) | {"kind": kind, "hours": hours, "note": note}
        if not line.work:
            yield who | {"kind": without_work(line), "hours": line.work_hours}
    for gap in sheet.uncovered:
        yield dict(gap) | {"kind": "uncovered", "reserve": None, "note": gap.message}
    for reserve in sheet.absent:
        yield {"kind": "absent", "reserve": reserve}
    for breach in sheet.breaches:
        yield {"kind": "breach", "reserve": breach.reserve, "note": breach.message}
    for each in sheet.passed_over:
        about = {"kind": "passed over", "run": each.run, "absence": each.absence, "assigned_at": each.at}
        yield from (about | {"reserve": reserve, "note": each.message} for reserve in each.reserves)
    for warning in posting.warnings:
        yield {"kind": "warning", "note": warning}


def _write_tab(book: Any, name: str, title: str, widths: dict[str, int], rows: list[list[Any]]) -> None:
    sheet = book.add_worksheet(name)
    forms = {dt.date: "ddd d mmm yyyy", dt.datetime: "ddd hh:mm", float: "0.00"}
    styles: dict[type, Any] = {
        kind: book.add_format({"num_format": form, "align": "left"}) for kind, form in forms.items()
    }
    plain = book.add_format({"align": "left"})
    write_cell(sheet, 0, 0, title, book.add_format({"bold": True, "font_size": 14}))
    sheet.write_row(1, 0, list(widths), book.add_format({"bold": True, "bottom": 1}))
    for row, cells in enumerate(rows, 2):
        for column, cell in enumerate(cells):
            write_cell(sheet, row, column, cell, styles.get(type(cell), plain))
    for column, width in enumerate(widths.values()):
        sheet.set_column(column, column, width)
    sheet.autofilter(1, 0, len(rows) + 1, len(widths) - 1)
    print_across(sheet, 2, 1)
