"""The markup as a file for a spreadsheet."""

import io
import re
from typing import Any
from zoneinfo import ZoneInfo

import xlsxwriter
from starlette.responses import Response

from extraboard.printouts.spreadsheets import csv_file, print_across, write_cell
from extraboard.services.console.grid import DAY_WORDS, MarkupGrid

Cell = str | float | None
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_COLUMNS = ("id", "name", "seniority", "pattern", "choice")
_AFTER_THE_DAYS = ("horizon_start", "standing", "pins_and_bans", "actions", "kind")
"""With the first of these the file reads back as `posted_markups`."""


def download(content: bytes, media_type: str, name: str) -> Response:
    return Response(content, 200, {"Content-Disposition": f'attachment; filename="{name}"'}, media_type)


def file_name(grid: MarkupGrid, extension: str) -> str:
    """Plain enough for any header and any file system."""
    name = f"markup {grid.markup.division[:60]} {grid.markup.horizon_start} {grid.edition.lower()}"
    return f"{re.sub(r'[^A-Za-z0-9]+', '-', name)}.{extension}"


def as_csv(grid: MarkupGrid) -> bytes:
    return csv_file([[*_COLUMNS, *map(str, grid.dates), *_AFTER_THE_DAYS], *_rows(grid)])


def as_xlsx(grid: MarkupGrid, division_name: str) -> bytes:
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        _write_lines(book, grid, f"{division_name}: {grid.span}, {grid.edition.lower()}")
        _write_days(book, grid)
        _write_actions(book, grid)
    return out.getvalue()


def _rows(grid: MarkupGrid) -> list[list[Cell]]:
    zone = grid.markup.briefing.settings.timezone
    actions = [(each.reserves, f"{each.text} ({each.signature(zone)})") for _, each in grid.actions]
    return [
        [
            *(line.reserve, line.name, line.seniority, line.pattern, line.choice),
            *map(DAY_WORDS.get, line.days),
            str(grid.markup.horizon_start),
            _standing(grid),
            "; ".join(each.signed for each in grid.restrictions.get(line.reserve, ())),
            "; ".join(text for reserves, text in actions if line.reserve in reserves or not reserves),
            line.kind,
        ]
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
    last_day = len(_COLUMNS) + len(grid.dates) - 1
    sheet.write_row(3, last_day + 1, _AFTER_THE_DAYS, book.add_format(heading))
    for date in grid.holidays:
        sheet.write_string(2, len(_COLUMNS) + grid.dates.index(date), "Holiday", plain_day)
    for row, cells in enumerate(_rows(grid), 4):
        for column, cell in enumerate(cells):
            style = day_styles.get(str(cell), plain_day) if len(_COLUMNS) <= column <= last_day else left
            write_cell(sheet, row, column, cell, style)
    sheet.set_column(0, len(_COLUMNS) + len(grid.dates), 11)
    sheet.set_column(1, 1, 24)
    sheet.set_column(last_day + 1, last_day + len(_AFTER_THE_DAYS), 30)
    print_across(sheet, 4, 2)
    sheet.print_area(0, 0, 3 + len(grid.lines), last_day)  # reasons stay off the wall
    if len(grid.blocks) > 1:
        sheet.fit_to_pages(len(grid.blocks), 0)
        sheet.repeat_columns(0, 1)


def _standing(grid: MarkupGrid) -> str:
    return f"{grid.edition}, {grid.standing.text}"


def _write_actions(book: Any, grid: MarkupGrid) -> None:
    sheet, zone = book.add_worksheet("Actions"), ZoneInfo(grid.markup.briefing.settings.timezone)
    sheet.write_row(
        0, 0, ("in", "time", "author", "action", "from", "reason"), book.add_format({"bold": True})
    )
    style = book.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left"})
    rows: list[tuple[object, ...]] = [
        (
            edition,
            each.time and each.time.astimezone(zone).replace(tzinfo=None),
            *(each.author, each.text, str(each.first_day), each.reason),
        )
        for edition, each in grid.actions
    ]
    if (markup := grid.markup).origin == "amendment" and not markup.actions:  # as the first release kept it
        rows.append((grid.edition, None, markup.author, "Amend", str(markup.effective_from), markup.reason))
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells):
            write_cell(sheet, row, column, cell, style)
    for column, width in enumerate((12, 18, 20, 56, 12, 48)):
        sheet.set_column(column, column, width)


def _write_days(book: Any, grid: MarkupGrid) -> None:
    sheet = book.add_worksheet("Days")
    headings = ("date", "rostered", "known duties", "expected cover", "expected open hours")
    losses = ("expected cancelled hours", "expected uncovered hours")
    sheet.write_row(0, 0, (*headings, *losses), book.add_format({"bold": True}))
    date_style, tenths = (book.add_format({"num_format": form}) for form in ("ddd d mmm yyyy", "0.0"))
    for row, day in enumerate(grid.days, 1):
        sheet.write(row, 0, day.date, date_style)
        sheet.write_row(row, 1, (day.rostered, day.known_duties))
        sheet.write_row(row, 3, (day.cover, day.open_hours, day.cancelled_hours, day.uncovered_hours), tenths)
    sheet.set_column(0, len(headings) + 1, 22)
