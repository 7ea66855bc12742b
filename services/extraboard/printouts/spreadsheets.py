"""Rows as a file for a spreadsheet. No name or reason can become a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any


def csv_file(rows: Iterable[Sequence[object]]) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows(map(_inert, row) for row in rows)
    return out.getvalue().encode("utf-8-sig")  # without the mark, Excel misreads accents


def write_cell(sheet: Any, row: int, column: int, cell: object, style: Any) -> None:
    """`write` takes some text for a formula or a link, and `write_string` takes <r>...</r> for markup."""
    if not isinstance(cell, str):
        sheet.write(row, column, cell, style)
    elif cell.startswith("<r>"):
        sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], style)
    else:
        sheet.write_string(row, column, cell, style)


def print_across(sheet: Any, heading_rows: int, frozen_columns: int) -> None:
    """One page wide, with the headings in sight on the screen and on every page."""
    sheet.freeze_panes(heading_rows, frozen_columns)
    sheet.repeat_rows(0, heading_rows - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _inert(cell: object) -> object:
    """A spreadsheet runs text that starts like a formula, even in quotes."""
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r\n]", cell) else cell
