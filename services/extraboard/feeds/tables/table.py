"""The rows under a header, with the columns in use picked out and the mapping's filters applied."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

from extraboard.domain.errors import InputError
from extraboard.feeds.limits import MOST_COLUMNS
from extraboard.feeds.mapping import FileMapping
from extraboard.feeds.report import Refusal, Report
from extraboard.feeds.tables.body import NOWHERE, RowBatch, batches_under
from extraboard.feeds.tables.cells import clean, is_blank, is_formatted_number, quoted, word
from extraboard.feeds.tables.header import Header, Layout, places_of
from extraboard.feeds.tables.selection import Row, matcher, named

T = TypeVar("T")
Progress = Callable[[float, float], None]

_MOST_NAMES_SHOWN = 30
_ROWS_SAMPLED = 100


class Table:
    def __init__(self, header: Header | None, layout: Layout, mapping: FileMapping, report: Report) -> None:
        """Without a header, the file is empty."""
        self.header, self.layout, self.mapping, self.report = header, layout, mapping, report
        self.places: dict[str, int] = {}
        self.last_line = 0
        """That of the last row read."""
        self.last_cells: list[str] = []
        self.last_is_short = False
        self._sample: list[list[str]] = []
        if header and header.too_wide:
            raise InputError(
                f"{report.file}, line {header.line} is over the limit of {MOST_COLUMNS:,} columns; use fewer"
            )
        if header:
            report.form = header.grid.form
            self._place_own_columns(header)
            self._place_named_columns(header)
            used = set(self.places.values())
            report.ignored = [name for place, name in enumerate(header.names) if name and place not in used]

    def has(self, *columns: str) -> bool:
        """Any of them."""
        return any(column in self.places for column in columns)

    def use(self, names: list[str], purpose: str) -> None:
        """Reads columns that would be ignored. Rows have them under `named(name)`."""
        if names and self.header:
            self.places |= {named(name): self.header.names.index(name) for name in names}
            self.report.ignored = [name for name in self.report.ignored if name not in names]
            self.report.columns[purpose] = ", ".join(names)

    def title(self, column: str) -> str:
        return self.report.columns.get(column, column)

    def setting(self, example: str) -> str:
        return self.report.cure(self.layout.kind, example)

    def refusal(self, reason: str) -> Refusal:
        """Placed at the row last read."""
        return Refusal(f"{self.report.file}, line {self.last_line}: {reason}")

    def batches(self, progress: Progress | None = None) -> Iterator[RowBatch]:
        """Counts each line as read, and those that it leaves out as filtered. Take each row with `row_of`."""
        if self.header is None:
            return
        records, divisions = self.report.records, set[str]()
        for whole in batches_under(self.header):
            records.read += len(whole)
            whole.columns = {column: whole.column(place) for column, place in self.places.items()}
            batch = whole.without(self._unwanted(whole))
            records.filtered += len(whole) - len(batch)
            for name in dict.fromkeys(batch.columns.get("division", ())):
                if len(divisions) < 5:
                    divisions.add(name)
            rows = (batch.cells_of(index) for index in range(len(batch)) if index not in batch.faults)
            self._sample += islice(rows, _ROWS_SAMPLED - len(self._sample))
            yield batch
            self.last_line, self.last_is_short = whole.lines[-1], whole.lines[-1] in whole.short_lines
            if progress:
                progress(self.last_line, max(self.header.grid.last_line, self.last_line))
        self._warn_of_mixture(sorted(divisions - {""}))
        self._warn_of_numbers()

    def row_of(self, batch: RowBatch, index: int) -> Row | None:
        """None for a line that is no row, which is rejected."""
        self.last_line, self.last_cells = batch.lines[index], batch.cells_of(index)
        if index in batch.faults:
            self.report.reject(self.last_line, batch.faults[index])
            return None
        return batch.row(index)

    def rows(self, progress: Progress | None = None) -> Iterator[tuple[int, Row]]:
        """Counts each row as read. Those that it does not give are counted as rejected or filtered."""
        for batch in self.batches(progress):
            for index, line in enumerate(batch.lines):
                if (row := self.row_of(batch, index)) is not None:
                    yield line, row

    def parsed(self, parse: Callable[[Row], T], progress: Progress | None = None) -> Iterator[tuple[int, T]]:
        """A row for which `parse` raises an InputError is rejected with that reason, and the rest go on."""
        for line, row in self.rows(progress):
            try:
                yield line, parse(row)
            except Refusal:
                raise
            except InputError as error:
                self.report.reject(line, str(error))

    def cells(self, *columns: str) -> Iterator[tuple[int, str]]:
        """Every filled cell of these columns, with its line. Nothing is counted."""
        for batch, found in self._columns(columns):
            for line, *cells in zip(batch.lines, *found, strict=True):
                yield from ((line, cell) for cell in cells if cell)

    def columns(self, *columns: str) -> Iterator[list[str]]:
        """The same cells and the empty ones, many at a time and in no order."""
        return (cells for _, found in self._columns(columns) for cells in found)

    def ignored_holding(self, test: Callable[[str], object]) -> list[str]:
        """The ignored columns in which most filled cells pass the test, among the first rows read."""
        found, used = [], set(self.places.values())
        for place, name in enumerate(self.header.names if self.header else ()):
            if name and place not in used:
                filled = [cell for cells in self._sample if not is_blank(cell := clean(cells[place]))]
                if 2 * sum(bool(test(cell[:100])) for cell in filled) > len(filled):
                    found.append(name)
        return found

    def warn_of_ignored(self, names: list[str], consequence: str) -> None:
        if names:
            listed = ", ".join(map(quoted, names[:_MOST_NAMES_SHOWN]))
            self.report.warn(f"{listed} {'is' if len(names) == 1 else 'are'} ignored, so {consequence}")

    def _columns(self, columns: Iterable[str]) -> Iterator[tuple[RowBatch, list[list[str]]]]:
        places = [self.places[column] for column in columns if column in self.places]
        for batch in batches_under(self.header) if self.header else ():
            yield batch, list(map(batch.column, places))

    def _unwanted(self, batch: RowBatch) -> set[int]:
        unwanted = set(batch.furniture)
        for selection, if_it_matches in ((self.mapping.only, False), (self.mapping.skip, True)):
            for column, values in selection.items():
                matching = map(matcher(values), batch.columns[named(column)])
                unwanted.update(index for index, does in enumerate(matching) if does is if_it_matches)
        return unwanted - batch.faults.keys()

    def _place_own_columns(self, header: Header) -> None:
        for column, name in self.mapping.columns.items():
            if name and column not in header.candidates:
                self.places[column] = self._missing(header, name, f"columns.{column}")
        if not header.complete:
            lacking = self.layout.needs[0] - set(header.candidates)
            raise self.lacks(*(column for column in self.layout.synonyms if column in lacking))
        for column in (column for column in self.layout.synonyms if column in header.candidates):
            first, *others = (header.names[place] for place in header.candidates[column])
            if first in others:
                raise InputError(
                    f"{self.report.file}, line {header.line}: two columns are named {first!r}; rename one"
                )
            if (
                others
                and word(first) != word(column)
                and column not in ("employee", "division", "id", "date")
            ):
                self.report.warn(
                    f"{first!r} was taken for {column}, not {others[0]!r}; "
                    f"to change that, {self.setting(f'columns.{column}')}"
                )
            self.places[column] = header.candidates[column][0]
            self.report.columns[column] = first
            if others and column == self.layout.person:
                self._prefer_badges(header, column)

    def _prefer_badges(self, header: Header, column: str) -> None:
        """Two people can share a name, so a column of numbers identifies them better, whatever its title."""
        first_batch = next(batches_under(header), RowBatch((), []))
        rows = list(islice(zip(*first_batch.cells, strict=True), _ROWS_SAMPLED))

        def numbered(place: int) -> bool:
            return 2 * sum(any(map(str.isdigit, cells[place])) for cells in rows) > len(rows)

        first, *others = header.candidates[column]
        if column not in self.mapping.columns and not numbered(first):
            for place in islice(filter(numbered, others), 1):
                self.places[column], self.report.columns[column] = place, header.names[place]
                if "name" not in header.candidates:
                    self.places["name"], self.report.columns["name"] = first, header.names[first]

    def _place_named_columns(self, header: Header) -> None:
        for setting, names in self.mapping.named_columns().items():
            for name in names:
                places = places_of(name, header.names)
                self.places[named(name)] = places[0] if places else self._missing(header, name, setting)
            if names:
                self.report.columns[setting] = ", ".join(names)

    def _missing(self, header: Header, name: str, setting: str) -> int:
        place = f"{setting} under [{self.layout.kind}] in division.toml"
        if not header.grid.keyed:
            raise InputError(f"{self.report.file} has no column {name!r}; mend {place}. {self._found()}")
        self.report.warn(f"no record has the key {name!r}, which {place} names; it counts as empty")
        return NOWHERE

    def lacks(self, *columns: str) -> InputError:
        cure = f", or {self.setting(f'columns.{columns[0]}')}" if self.layout.mapped else ""
        return InputError(
            f"{self.report.file} has no column for {' or '.join(columns)}. "
            f"Name it so in the header{cure}. {self._found()}"
        )

    def _found(self) -> str:
        assert self.header
        names = [quoted(name) for name in self.header.names if name][:_MOST_NAMES_SHOWN]
        place = "Its keys are" if self.header.grid.keyed else f"Line {self.header.line} has"
        return f"{place} {', '.join(names)}"

    def _warn_of_numbers(self) -> None:
        """Ids are text, so one that was saved as a number no longer matches itself in other files."""
        for column in (
            column for column in ("id", "employee", "run") if self.places.get(column, NOWHERE) != NOWHERE
        ):
            cells = [cell for cells in self._sample if (cell := clean(cells[self.places[column]]))]
            if 2 * len(changed := list(filter(is_formatted_number, cells))) > len(cells):
                self.report.warn(
                    f"{self.title(column)!r} has ids such as {quoted(changed[0])}, which match only when "
                    "written just so; if they were saved as numbers, format that column as text"
                )

    def _warn_of_mixture(self, divisions: list[str]) -> None:
        title = self.title("division")
        if len(divisions) > 1 and not any(
            word(name) == word(title) for name in (*self.mapping.only, *self.mapping.skip)
        ):
            cure = self.setting(f'only = {{ "{title}" = "{divisions[0][:60]}" }}')
            self.report.warn(f"it mixes divisions ({', '.join(map(quoted, divisions))}); to keep one, {cure}")
