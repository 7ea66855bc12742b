"""The markup as a file for a spreadsheet."""

import io
import re
from typing import Any

import xlsxwriter
from starlette.responses import Response

from extraboard.printouts.spreadsheets import csv_file, print_across, write_cell
from extraboard.services.console.grid import DAY_WORDS, MarkupGrid

Cell = str | float | None
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_COLUMNS = ("id", "name", "seniority", "pattern", "choice")


def download(content: bytes, media_type: str, name: str) -> Response:
    return Response(content, 200, {"Content-Disposition": f'attachment; filename="{name}"'}, media_type)


def file_name(grid: MarkupGrid, extension: str) -> str:
    """Plain enough for any header and any file system."""
    name = f"markup {grid.markup.division[:60]} {grid.markup.horizon_start} {grid.edition.lower()}"
    return f"{re.sub(r'[^A-Za-z0-9]+', '-', name)}.{extension}"


def as_csv(grid: MarkupGrid) -> bytes:
    return csv_file([[*_COLUMNS, *map(str, grid.dates)], *_rows(grid)])


def as_xlsx(grid: MarkupGrid, division_name: str) -> bytes:
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        _write_lines(book, grid, f"{division_name}: {grid.span}, {grid.edition.lower()}")
        _write_days(book, grid)
    return out.getvalue()


def _rows(grid: MarkupGrid) -> list[list[Cell]]:
    return [
        [line.reserve, line.name, line.seniority, line.pattern, line.choice, *map(DAY_WORDS.get, line.days)]
        for line in grid.lines
    ]


def _write_lines(book: Any, grid: MarkupGrid, title: str) -> None:
    sheet = book.add_worksheet("Markup")
    heading = {"bold": True, "bottom": 1}
    day = {"align": "center", "border": 1, "border_color": "#D5DAE3"}
    day_styles = {
        "Off": book.add_format(day | {"bold": True, "bg_color": "#14213D", "font_color": "white"}),
        "Leave": book.add_format(day | {"italic": True, "bg_color": "#FDF0D5"}),
    }
    plain_day, left = book.add_format(day), book.add_format({"align": "left"})
    sheet.write_string(0, 0, title, book.add_format({"bold": True, "font_size": 14}))
    sheet.write_string(1, 0, _standing(grid))
    sheet.write_row(3, 0, _COLUMNS, book.add_format(heading))
    date_style = book.add_format(heading | {"num_format": "ddd d mmm", "align": "center"})
    sheet.write_row(3, len(_COLUMNS), grid.dates, date_style)
    for row, cells in enumerate(_rows(grid), 4):
        for column, cell in enumerate(cells):
            style = day_styles.get(str(cell), plain_day) if column >= len(_COLUMNS) else left
            write_cell(sheet, row, column, cell, style)
    sheet.set_column(0, len(_COLUMNS) + len(grid.dates), 11)
    sheet.set_column(1, 1, 24)
    print_across(sheet, 4, 2)


def _standing(grid: MarkupGrid) -> str:
    markup = grid.markup
    state = "A draft, not in force." if grid.draft else f"In force from {markup.effective_from}."
    return f"{state} Reason: {markup.reason}" if markup.reason else state


def _write_days(book: Any, grid: MarkupGrid) -> None:
    sheet = book.add_worksheet("Days")
    headings = ("date", "rostered", "known duties", "expected cover", "expected open hours")
    sheet.write_row(0, 0, (*headings, "expected cancelled hours"), book.add_format({"bold": True}))
    date_style, tenths = (book.add_format({"num_format": form}) for form in ("ddd d mmm yyyy", "0.0"))
    for row, day in enumerate(grid.days, 1):
        sheet.write(row, 0, day.date, date_style)
        sheet.write_row(row, 1, (day.rostered, day.known_duties))
        sheet.write_row(row, 3, (day.cover, day.open_hours, day.cancelled_hours), tenths)
    sheet.set_column(0, len(headings), 22)
