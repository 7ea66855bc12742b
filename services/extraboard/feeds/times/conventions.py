"""How a table writes its times. What a cell leaves open is settled by the whole file, when first needed."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from operator import itemgetter
from typing import get_args

from extraboard.domain.errors import InputError
from extraboard.feeds.mapping import DateOrder, DurationUnit
from extraboard.feeds.report import OpenChoice, Undecided
from extraboard.feeds.tables.amounts import decimal_mark_of
from extraboard.feeds.tables.cells import is_blank, number, quoted
from extraboard.feeds.tables.table import Table
from extraboard.feeds.times import clocks, dates, durations

_DATE_COLUMNS = (
    "date",
    "end_date",
    "start",
    "end",
    "declared_at",
    "horizon_start",
    "finished_at",
    "first_day",
    "last_day",
    "seniority",
)
_BELOW_ONE = re.compile(r"0?[.,]\d+")
_WHOLE_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d)( |$(?<!.{11}))")
_AFTER_COLON = re.compile(":.*")
_ORDERS = OpenChoice("date_order", get_args(DateOrder))
_UNITS = OpenChoice("duration_unit", get_args(DurationUnit))


class TimeConventions:
    def __init__(self, table: Table, duration_unit: DurationUnit | None) -> None:
        self._table, self._stated_unit = table, duration_unit

    @cached_property
    def order(self) -> DateOrder:
        table = self._table
        if table.mapping.date_order:
            return table.mapping.date_order
        cure = table.setting('date_order = "day-first", "month-first" or "year-first"')
        try:
            order, by_custom = dates.infer_order(self._beginnings(), self._example)
        except InputError as error:
            raise Undecided(f"{table.report.file}: {error}; {cure}", _ORDERS) from None
        if by_custom:
            table.report.choices.append(_ORDERS)
            table.report.warn(f"dates with dots were read day first; if that is wrong, {cure}")
        return order

    def _beginnings(self) -> Iterator[tuple[str, int]]:
        """Each different way in which a cell with a date begins, up to its clock time, and how often."""
        counts: Counter[str] = Counter()
        whole_dates = {""}
        for cells in self._table.columns(*_DATE_COLUMNS):
            if max(map(len, cells)) < len("1/1/26"):
                continue
            heads = list(map(itemgetter(slice(len("01/01/2026 "))), cells))
            if all(map(_WHOLE_DATE.match, new := set(heads) - whole_dates)):  # the quick way
                whole_dates |= new
                counts.update(heads)
            else:
                counts.update(_AFTER_COLON.sub(":", "\n".join(cells)).split("\n"))
        return ((plain(text), count) for text, count in counts.items())

    def _example(self, test: Callable[[str], bool]) -> str:
        cells = ((line, plain(cell)) for line, cell in self._table.cells(*_DATE_COLUMNS))
        return next((f"{quoted(cell)} on line {line}" for line, cell in cells if test(cell)), "None")

    @cached_property
    def _clock_cells(self) -> set[str]:
        """Those that may be numbers."""
        found: set[str] = set()
        for cells in self._table.columns("start", "end"):
            found.update(cell for cell in set(cells) - found if cell and ":" not in cell)
        return found

    @cached_property
    def number_style(self) -> clocks.NumberStyle:
        return clocks.number_style(self._clock_cells)

    @cached_property
    def counts_minutes(self) -> bool:
        return clocks.count_minutes(self._clock_cells)

    @cached_property
    def decimal_marks(self) -> str:
        """Where no cell tells, minutes are whole numbers, unless every one of them has decimals."""
        table = self._table
        if mark := decimal_mark_of(cell for _, cell in table.cells("duration")):
            return mark
        whole = self.unit == "minutes" and any(cell.isdigit() for _, cell in table.cells("duration"))
        table.report.warn(
            f"in {table.title('duration')!r}, numbers such as 1,200 or 1.200 "
            f"were read as {'1200' if whole else '1.2'}; if that is wrong, export them with two decimals"
        )
        return "" if whole else ".,"

    @property
    def names_its_unit(self) -> bool:
        return bool(self._stated_unit or durations.unit_in_title(self._table.title("duration")))

    @cached_property
    def unit(self) -> DurationUnit:
        table = self._table
        if self._stated_unit:
            return self._stated_unit
        if unit := durations.unit_in_title(table.title("duration")):
            if all(is_blank(cell) or _BELOW_ONE.fullmatch(cell) for _, cell in table.cells("duration")):
                table.report.warn(
                    f"every number in {table.title('duration')!r} is below 1, and was read as {unit}; "
                    "if they are a spreadsheet's fractions of a day, format them as 8:52"
                )
            return unit
        if any((number(cell) or 0) > 24 for _, cell in table.cells("duration")):
            return "minutes"
        cure = table.setting('duration_unit = "minutes" or "hours"')
        raise Undecided(
            f"{table.report.file}: {table.title('duration')!r} may be minutes or hours; {cure}", _UNITS
        )


def plain(cell: str) -> str:
    return (
        (cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-"))
        .lower()
        .replace("  ", " ")
    )
