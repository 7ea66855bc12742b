"""Turns the usual rows of a batch into absences by column: those with the times of one piece of work.

They come out just as `RowReader` would make them. Every other row is left to it, and so is every message.
"""

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from itertools import compress, repeat
from typing import Any

import numpy as np

from extraboard.domain.bulk_workload import Floats
from extraboard.domain.errors import InputError
from extraboard.events.envelope import digest
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.absences.cautions import LONGEST_SHIFT
from extraboard.feeds.absences.column_spans import ColumnSpans
from extraboard.feeds.absences.rows import RowReader
from extraboard.feeds.report import Refusal
from extraboard.feeds.tables.body import RowBatch
from extraboard.feeds.tables.cells import are_plain_ids
from extraboard.feeds.tables.distinct import Memo
from extraboard.feeds.tables.selection import Row, named
from extraboard.feeds.tables.tabs import tab_of

FEWEST_ROWS = 50
"""Arrays are not worth making for less."""
_UNUSUAL: Any = object()


class ColumnReader(RowReader):
    _spans: ColumnSpans
    _SPANS = ColumnSpans
    _has_refused = False

    def usual(self, batch: RowBatch) -> tuple[list[bool], list[Absence], float]:
        """Which rows are usual, their absences, and the seconds that those last."""
        if len(batch) >= FEWEST_ROWS and not self._has_refused and tab_of(batch.lines[0]) is None:
            try:
                with np.errstate(invalid="ignore"):
                    return self._usual(batch)
            except Refusal:  # the row that causes it will say so
                self._has_refused = True
        return [False] * len(batch), [], 0

    def _usual(self, batch: RowBatch) -> tuple[list[bool], list[Absence], float]:
        starts, ends = self._spans.all_of(batch)
        is_usual = ends - starts < LONGEST_SHIFT
        if not is_usual.any():
            return is_usual.tolist(), [], 0
        declared = self._declared(batch, starts, is_usual)
        found = {name: _by_distinct(memo, columns, batch) for name, (memo, columns) in self._memos.items()}
        doubtful = [found[name] for name, (memo, _) in self._memos.items() if memo.has_given_otherwise]
        found["id"] = self._stated_ids(batch)
        for values in (declared, found["id"], *doubtful):
            if _UNUSUAL in values:
                is_usual &= [value is not _UNUSUAL for value in values]
        kept, is_whole = is_usual.tolist(), is_usual.all()
        ids, names, employees, reserves, planned, runs, declared = (
            values if is_whole else list(compress(values, kept))
            for values in (
                *map(found.__getitem__, ("id", "name", "employee", "reserve", "planned", "run")),
                declared,
            )
        )
        first, last, whos = starts[is_usual].tolist(), ends[is_usual].tolist(), employees
        if "name" in batch.columns:
            whos = [name or employee for name, employee in zip(names, employees, strict=True)]
        if not all(ids):
            contents = zip(whos, reserves, first, last, declared, planned, strict=True)
            if whos is employees and all(whos) and not any(ids):
                as_repr = "(%r, %s, {}, {}, {}, %s)".format(*map(_quick_format, (first, last, declared)))
                ids = list(map(digest, map(as_repr.__mod__, contents)))
            else:
                rows = zip(ids, contents, whos, employees, strict=True)
                ids = [id_ or self._id_for(content, who, employee) for id_, content, who, employee in rows]
        ahead = [False] * len(first)
        for index in np.flatnonzero(starts[is_usual] > self._now).tolist():
            ahead[index] = declared[index] is None
        rest = repeat(False), repeat(None), runs, repeat(None), repeat(0)
        fields = zip(ids, first, last, employees, reserves, declared, planned, ahead, *rest, strict=False)
        return kept, list(map(tuple.__new__, repeat(Absence), fields)), (ends - starts)[is_usual].sum()

    def _declared(self, batch: RowBatch, starts: Floats, is_usual: Any) -> list[float | None]:
        found = self._spans.all_declared(batch)
        declared: list[float | None] = np.where(np.isnan(found), None, found).tolist()  # type: ignore[call-overload]
        for index in np.flatnonzero(np.isinf(found) & is_usual).tolist():
            try:
                row = {"declared_at": batch.columns["declared_at"][index]}
                declared[index] = self._spans.declared(row, float(starts[index]))
            except Refusal:
                raise
            except InputError:
                declared[index] = _UNUSUAL
        return declared

    def _stated_ids(self, batch: RowBatch) -> list[str]:
        if not self._key:
            cells = batch.columns.get("id", [""] * len(batch))
            return cells if are_plain_ids(cells) else self._ids.of(cells)
        cells_of_key = [batch.columns[name] for name, _ in self._key]
        parts = zip(
            *(memo.of(cells) for memo, cells in zip(self._key_parts, cells_of_key, strict=True)), strict=True
        )
        return [
            _UNUSUAL if _UNUSUAL in key else digest(repr(list(key))) if is_filled else ""
            for key, is_filled in zip(parts, map(any, zip(*cells_of_key, strict=True)), strict=True)
        ]

    @cached_property
    def _ids(self) -> Memo[str, str]:
        return Memo(lambda cell: self._identifier({"id": cell}, "id"), _UNUSUAL)

    @cached_property
    def _key_parts(self) -> list[Memo[str, str]]:
        return [Memo(partial(self._key_part, timed_column=column), _UNUSUAL) for _, column in self._key]

    @cached_property
    def _memos(self) -> dict[str, tuple[Memo[Any, Any], list[str]]]:
        """For each field of an absence: how a row gives it, and the columns that it depends on."""
        mapping, people = self._mapping, ["employee", "name"]

        def of(work: Callable[[Row], Any], columns: Iterable[str]) -> tuple[Memo[Any, Any], list[str]]:
            present = [column for column in columns if self._table.has(column)]

            def of_cells(cells: Any) -> Any:
                return work(dict(zip(present, [cells] if len(present) == 1 else cells, strict=True)))

            return Memo(of_cells, _UNUSUAL), present

        roles = ["role", *map(named, mapping.reserve), *(people if self._board else ())]
        return {
            "name": of(lambda row: self._person(row, "name"), ["name"]),
            "employee": of(self._employee, people),
            "reserve": of(self._is_always_reserve, roles),
            "planned": of(self._is_planned, ["planned", *map(named, mapping.planned)]),
            "run": of(self._run, ["run"]),
            "standing": of(lambda row: self._is_withdrawn(row) and _UNUSUAL, map(named, mapping.withdrawn)),
        }

    def _is_always_reserve(self, row: Row) -> Any:
        if member := self._board.get(self._employee(row) or ""):
            return _UNUSUAL if member.first_day or member.last_day or member.off_board else True
        return self._is_reserve(row)


def _quick_format(times: list[Any]) -> str:
    """One that writes these floats as `repr` does. Whole numbers take a fraction of the time."""
    return "%d.0" if all(times) and all(map(float.is_integer, times)) else "%r"


def _by_distinct(memo: Memo[Any, Any], columns: list[str], batch: RowBatch) -> list[Any]:
    cells = [batch.columns[column] for column in columns]
    if not cells:
        return [memo[()]] * len(batch)
    if len(cells) == 1 and cells[0][0] == cells[0][-1] and cells[0].count(cells[0][0]) == len(batch):
        return [memo[cells[0][0]]] * len(batch)
    return memo.of(cells[0] if len(cells) == 1 else zip(*cells, strict=True))
