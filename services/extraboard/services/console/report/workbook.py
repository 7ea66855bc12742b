"""The monthly report for a spreadsheet. What is unknown is an empty cell."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from extraboard.printouts.spreadsheets import print_across, write_cell
from extraboard.services.console.report.figures import ReportFigures
from extraboard.services.console.report.measures import AGENCY, MEASURES
from extraboard.services.console.report.monthly import MonthlyReport

_FORMS = {"hours": "#,##0.0", "cost": "#,##0", "share": "0.0%"}
_ALL = (*MEASURES, AGENCY)
_HEADING = {"bold": True, "bottom": 1, "text_wrap": True, "valign": "bottom"}


def report_xlsx(report: MonthlyReport) -> bytes:
    out, month = io.BytesIO(), report.month
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        _write_summary(book, report)
        divisions = [([each.name], each.months[month]) for each in report.divisions]
        _write_table(book, "Divisions", report, ["Division"], [*divisions, (["All divisions"], report.total)])
        _write_table(
            book, "Months", report, ["Month"], [([f"{m:%Y-%m}"], of) for m, of in report.totals.items()]
        )
        both = [
            ([each.name, f"{m:%Y-%m}"], each.months[m]) for each in report.divisions for m in report.totals
        ]
        _write_table(book, "Divisions by month", report, ["Division", "Month"], both)
    return out.getvalue()


def _sheet(book: Any, name: str, report: MonthlyReport, labels: Sequence[str], numbers: Sequence[str]) -> Any:
    sheet = book.add_worksheet(name)
    sheet.write_string(
        0, 0, f"Extraboard report, {report.title}", book.add_format({"bold": True, "font_size": 14})
    )
    sheet.write_row(2, 0, labels, book.add_format(_HEADING))
    sheet.write_row(2, len(labels), numbers, book.add_format(_HEADING | {"align": "right"}))
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, len(labels) + len(numbers), 13)
    sheet.set_row(2, 45)
    print_across(sheet, 3, len(labels))
    return sheet


def _write_summary(book: Any, report: MonthlyReport) -> None:
    earlier = list(filter(None, (report.earlier(1), report.earlier(12))))
    headings = [report.title, "Expected", *(f"{month:%B %Y}" for month, _ in earlier)]
    sheet = _sheet(book, "Summary", report, ["All divisions"], headings)
    sheet.write_row(
        3, 0, ["Days counted", report.total.days, None, *(figures.days for _, figures in earlier)]
    )
    for row, measure in enumerate(_ALL, 4):
        expected = measure.expected(report.total) if measure.expected else None
        values = [measure.real(report.total), expected, *(measure.real(figures) for _, figures in earlier)]
        sheet.write_string(row, 0, measure.name)
        sheet.write_row(row, 1, values, book.add_format({"num_format": _FORMS[measure.unit]}))
    notes = [*report.caveats, *(f"{measure.name}: {measure.meaning}" for measure in _ALL)]
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for row, note in enumerate(notes, len(_ALL) + 5):
        sheet.merge_range(row, 0, row, 6, "", wrapped)
        write_cell(sheet, row, 0, note, wrapped)
        sheet.set_row(row, 15 * (len(note) // 100 + 1))


def _write_table(
    book: Any,
    name: str,
    report: MonthlyReport,
    labels: Sequence[str],
    rows: Iterable[tuple[Sequence[str], ReportFigures]],
) -> None:
    columns = [
        (title, read, book.add_format({"num_format": _FORMS[measure.unit]}))
        for measure in _ALL
        for title, read in ((measure.name, measure.real), (f"{measure.name}, expected", measure.expected))
        if read
    ]
    sheet = _sheet(book, name, report, labels, ["Days counted", "Without a lineup", *(c[0] for c in columns)])
    for row, (names, figures) in enumerate(rows, 3):
        cells = [(cell, None) for cell in (*names, figures.days, figures.days_at_best)]
        for column, (cell, style) in enumerate(
            [*cells, *((read(figures), style) for _, read, style in columns)]
        ):
            write_cell(sheet, row, column, cell, style)
