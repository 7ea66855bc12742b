"""Opens a file of any format as a table. Its content tells the format; its name may mislead."""

from collections.abc import Mapping

from extraboard.domain.errors import InputError
from extraboard.feeds.mapping import FileMapping
from extraboard.feeds.report import OpenChoice, Report
from extraboard.feeds.tables import delimited, json_rows, tabs, workbook
from extraboard.feeds.tables.encodings import encoding_of
from extraboard.feeds.tables.header import Header, Layout, best_header
from extraboard.feeds.tables.source import Grid, Source
from extraboard.feeds.tables.table import Table


def open_table(
    source: Source, layout: Layout, mapping: FileMapping, cures: Mapping[str, str] | None = None
) -> Table:
    report = Report(source.name, cures=cures or {})
    return table_among(_grids(source, layout, mapping, report), layout, mapping, report)


def table_among(grids: list[Grid], layout: Layout, mapping: FileMapping, report: Report) -> Table:
    headers = _headers(grids, layout, mapping)
    if not headers:
        if any(grid.keyed and len(list(zip(grid.lines(), "12", strict=False))) > 1 for grid in grids):
            raise InputError(f"{report.file} holds no JSON objects; export one object for each row")
        return Table(None, layout, mapping, report)
    # In a workbook with a sheet for each kind of file, the sheet's name settles it.
    header = max(headers, key=lambda each: (each.complete, _is_named_for(each.grid, layout), each.merit))
    parts = [each for each in headers if each.complete and each.grid.part]
    if len(parts) < 2:
        return Table(header, layout, mapping, report)
    read = _tabs_to_read(header, parts, layout, mapping)
    everything = [] if header.grid.keyed else [workbook.ALL_SHEETS]
    report.choices.append(OpenChoice("sheet", (*everything, *(str(each.grid.part) for each in parts))))
    if others := [each for each in parts if each not in read]:
        cure = report.cure(layout.kind, "sheet")
        report.warn(
            f"only {_listed(read)} {'was' if len(read) == 1 else 'were'} read, not {_listed(others)}; "
            f"to choose{' one, or * for all' * len(everything)}, {cure}"
        )
    joined = best_header(tabs.as_one(read), layout, mapping) if len(read) > 1 else header
    return Table(joined, layout, mapping, report)


def _headers(grids: list[Grid], layout: Layout, mapping: FileMapping) -> list[Header]:
    """The lists inside each JSON record are the rows if `sheet` says so, or if the records will not do."""

    def of(grids: list[Grid]) -> list[Header]:
        return [header for grid in grids if (header := best_header(grid, layout, mapping))]

    headers, wanted = of(grids), mapping.sheet
    will_do = any(need <= set(header.candidates) for header in headers for need in layout.needs)
    inner = [each for grid in grids for each in grid.inner()] if wanted or not will_do else []
    named = [grid for grid in inner if grid.part == wanted]
    return of(named) or headers + ([] if will_do else of(inner))


def _tabs_to_read(best: Header, parts: list[Header], layout: Layout, mapping: FileMapping) -> list[Header]:
    if best.grid.keyed:
        return [best]
    if mapping.sheet == workbook.ALL_SHEETS:
        return parts
    # A roster's tabs would be its editions, and not its parts.
    periods = [each for each in parts if tabs.is_period(each.grid.part or "") and "date" in layout.synonyms]
    return periods if len(periods) > 1 and not _is_named_for(best.grid, layout) else [best]


def _listed(headers: list[Header]) -> str:
    return ", ".join(repr(each.grid.part) for each in headers[:10]) + ", ..." * (len(headers) > 10)


def _is_named_for(grid: Grid, layout: Layout) -> bool:
    return (grid.part or "").strip().lower().replace(" ", "_") == layout.kind


def _grids(source: Source, layout: Layout, mapping: FileMapping, report: Report) -> list[Grid]:
    if (sheets := workbook.grids(source, mapping.sheet)) is not None:
        return sheets
    encoding, guessed = (mapping.encoding, False) if mapping.encoding else encoding_of(source)
    if guessed:
        report.warn(
            f"it is not clean UTF-8, and was read as {encoding}; "
            f"if names look wrong, {report.cure(layout.kind, 'encoding')}"
        )
    if source.head(200).lstrip(b"\xef\xbb\xbf \t\r\n").lower().startswith((b"<!doctype", b"<html", b"<?xml")):
        raise InputError(f"{source.name} is a web page or XML, not a table; save it as CSV, xlsx or JSON")
    if (lists := json_rows.grids(source, encoding)) is not None:
        key = mapping.sheet and mapping.sheet.rpartition(".")[2]
        # One mapping serves all sources, so its sheet may be meant for another source's workbook.
        return [grid for grid in lists if key and grid.part in (key, mapping.sheet)] or lists
    return delimited.grids(source, encoding)
