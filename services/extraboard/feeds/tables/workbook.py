"""Excel workbooks."""

import datetime as dt
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from extraboard.domain.errors import InputError
from extraboard.feeds.limits import MOST_SHEET_CELLS, MOST_WORKBOOK_BYTES
from extraboard.feeds.report import OpenChoice, Undecided
from extraboard.feeds.tables import sheet_xml
from extraboard.feeds.tables.cells import number_text
from extraboard.feeds.tables.source import Grid, Line, Source, check_size

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
ALL_SHEETS = "*"
Errors = dict[tuple[int, int], str]


def grids(source: Source, wanted: str | None) -> list[Grid] | None:
    """One for each visible sheet, or for the wanted one. None when the file is not a workbook."""
    signature = source.head(4)
    if signature not in (_ZIP, _OLD_EXCEL):
        return None
    with _readable(source):
        zero = Grid.serial_zero
        if signature == _ZIP:
            with _archive(source) as archive:
                _check_size(source, archive)
                zero = dt.date(1904, 1, 1) if sheet_xml.counts_from_1904(archive) else zero
        with source.open() as file:
            check_size(source.name, file.seek(0, 2), MOST_WORKBOOK_BYTES)
            file.seek(0)
            book = CalamineWorkbook.from_filelike(file)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if wanted and wanted != ALL_SHEETS:
        names = [sheet.name for sheet in sheets if sheet.name.strip().casefold() == wanted.strip().casefold()]
        if not names:
            raise Undecided(
                f"{source.name} has no sheet {wanted!r}; it has {', '.join(book.sheet_names)}",
                OpenChoice("sheet", tuple(sheet.name for sheet in sheets)),
            )

    @cache
    def errors(name: str) -> Errors:
        if signature != _ZIP:
            return {}
        with _archive(source) as archive:
            return sheet_xml.errors_in(archive, name)

    return [
        Grid(
            f"workbook, sheet {name!r}",
            partial(_lines, source, book, name, errors),
            0,
            name,
            serial_zero=zero,
        )
        for name in names
    ]


@contextmanager
def _archive(source: Source) -> Iterator[zipfile.ZipFile]:
    with source.open() as file, zipfile.ZipFile(file) as archive:
        yield archive


@contextmanager
def _readable(source: Source) -> Iterator[None]:
    damage = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError)
    try:
        yield
    except BaseException as error:
        # A panic in the reader is not an Exception, and its class cannot be imported.
        if not isinstance(error, damage) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{source.name} cannot be read as a workbook ({error}). "
            "It may be cut short or have a password; save it again as xlsx or CSV"
        ) from None


def _check_size(source: Source, archive: zipfile.ZipFile) -> None:
    """The reader holds every cell up to a sheet's last row and column, so one far cell can cost gigabytes."""
    parts = archive.infolist()
    if not sheet_xml.book_part(archive):
        raise InputError(f"{source.name} is not an xlsx workbook; save it as xlsx or CSV, unzipped")
    check_size(f"{source.name}, unzipped,", sum(part.file_size for part in parts), MOST_WORKBOOK_BYTES)
    for part in parts:
        with archive.open(part) as content:
            if sheet_xml.too_many_cells(content):
                raise InputError(
                    f"{source.name} has a sheet over the limit of {MOST_SHEET_CELLS:,} cells, counting "
                    "empty ones; delete stray cells far from the table, or save it as CSV"
                )


def _lines(
    source: Source, book: CalamineWorkbook, name: str, errors_in: Callable[[str], Errors]
) -> Iterator[Line]:
    with _readable(source):
        sheet = book.get_sheet_by_name(name)
        if sheet.start is None:
            return
        left, errors = sheet.start[1], errors_in(name)
        merged: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
            merged[top].append((column - left, bottom))
        above: list[tuple[int, int, str]] = []  # merged cells that reach down: place, last row and text
        for index, row in enumerate(sheet.iter_rows()):
            cells = [cell if isinstance(cell, str) else _text(cell) for cell in row]
            if errors:
                cells = [errors.get((index, column), cell) for column, cell in enumerate(cells, left)]
            above = [each for each in above if each[1] >= index]
            for place, _, text in above if any(cells) else ():
                cells[place] = cells[place] or text
            above += [
                (place, last, cells[place])
                for place, last in merged.get(index, ())
                if 0 <= place < len(cells)
            ]
            yield index + 1, cells


def _text(cell: object) -> str:
    if cell in (dt.date(1900, 1, 1), dt.date(1904, 1, 2)):  # in a format that shows it as 0:00
        return "24:00"
    if isinstance(cell, dt.datetime) and cell.year < 1905:  # 25:30, in a format that shows it as 01:30
        cell = cell - (dt.datetime(1904, 1, 1) if cell.year == 1904 else dt.datetime(1899, 12, 31))
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    if isinstance(cell, dt.datetime):
        return (cell + dt.timedelta(seconds=0.5)).isoformat(timespec="seconds")
    return number_text(cell) if isinstance(cell, float) else str(cell)
