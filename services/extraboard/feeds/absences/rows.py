"""Turns the rows of an absence file into absences, each with an id."""

import datetime as dt
import math
import sys
from collections import Counter
from collections.abc import Mapping

from extraboard.domain.calendar import Calendar
from extraboard.domain.errors import InputError
from extraboard.domain.roster import Reserve
from extraboard.domain.workload import day_at
from extraboard.events.envelope import digest
from extraboard.feeds.absences.absence import Absence, Days
from extraboard.feeds.absences.spans import Spans
from extraboard.feeds.mapping import AbsenceMapping
from extraboard.feeds.tables.cells import clean, identifier, is_blank, label, quoted, word, yes_or_no
from extraboard.feeds.tables.selection import Row, matches, named
from extraboard.feeds.tables.table import Table
from extraboard.feeds.tables.tabs import tab_of

_RESERVE = "reserve reserves reserveoperator extraboard extra spare spareboard standby xb eb"
_REGULAR = "regular regulars regularoperator reg operator driver"
_IS_RESERVE = dict.fromkeys(_RESERVE.split(), True) | dict.fromkeys(_REGULAR.split(), False)
_NOBODY = frozenset({"open", "vacant", "unassigned", "unfilled", "uncovered", "tbd", "tba"})
"""What dispatch writes for the operator of an open run. As one employee, their runs would count once."""
_IS_PLANNED = {"planned": True, "unplanned": False}


class RowReader:
    _SPANS = Spans

    def __init__(
        self,
        table: Table,
        calendar: Calendar,
        mapping: AbsenceMapping,
        board: Mapping[str, Reserve],
        now: float,
        salt: str,
    ) -> None:
        self._table, self._calendar, self._mapping = table, calendar, mapping
        self._board, self._now = board, now
        self._spans = self._SPANS(table, calendar, mapping)
        timed = {table.places[c]: c for c in ("date", "end_date", "start", "end") if table.has(c)}
        self._key = [(named(name), timed.get(table.places.get(named(name), -2))) for name in mapping.key]
        self._nameless: Counter[str] = Counter()
        self._first_marks: dict[str, str | None] = {}
        self._later_marks: dict[str, dict[str | None, int]] = {}
        self._tabs: dict[str, str] = {}
        self._salt = salt

    @property
    def repeated_nameless(self) -> int:
        return self._nameless.total() - len(self._nameless)

    def absence(self, row: Row) -> Absence:
        stated, now = self.stated_id(row), self._now
        if self._is_withdrawn(row):
            return Absence(stated, now, now, declared=self._spans.declared(row, now), withdrawn=True)
        span = self._spans.of(row)
        days = span if isinstance(span, Days) else None
        start, end = self._bounds(span) if isinstance(span, Days) else span
        employee = self._employee(row)
        member = self._board.get(employee or "")
        reserve, planned = member is not None or self._is_reserve(row), self._is_planned(row)
        declared = self._spans.declared(row, start)
        # Its last day is left out, so that closing an open-ended absence revises it.
        who = self._person(row, "name") or employee
        content = (
            (who, reserve, days.first, days.run) if days else (who, reserve, start, end, declared, planned)
        )
        ahead = declared is None and start > now
        is_part = days is not None and days.is_part_of_a_day
        known_as = self._within_tab(stated) or self._id_for(content, who, employee, is_part=is_part)
        if member and not self._is_on_board(member, start, days):
            reserve = self._is_reserve(row, lenient=True)
        run = self._run(row)
        return Absence(known_as, start, end, employee, reserve, declared, planned, ahead, False, days, run)

    def stated_day(self, row: Row) -> dt.date | None:
        """Of a row that cannot be read as a whole."""
        column = "date" if "date" in row else "start"
        return self._spans.times.day(column, row.get(column, ""))

    def stated_id(self, row: Row) -> str:
        """From the key columns or the id column. Empty when the row has neither."""
        if not self._key:
            return self._identifier(row, "id")
        cells = [self._key_part(row[name], column) for name, column in self._key]
        return digest(repr(cells)) if any(row[name] for name, _ in self._key) else ""

    def _key_part(self, cell: str, timed_column: str | None) -> str:
        """0:56 and 00:56 are one time."""
        if timed_column is None:
            return cell
        day, seconds, offset = self._spans.times.moment(timed_column, cell)
        return f"{day} {round((seconds or 0) - (offset or 0))}"

    def _id_for(
        self, content: object, who: str | None, employee: str | None, *, is_part: bool = False
    ) -> str:
        """The same however the export grows or is sorted."""
        if who is None:  # three nameless people can miss the same shift
            made = digest(f"{content}{self._salt}")
            self._nameless[made] += 1
            return made if self._nameless[made] == 1 else f"{made}-{self._nameless[made]}"
        made = digest(repr(content))
        if is_part:  # half a day of sick leave and half of vacation are two absences
            return self._told_apart(made, digest(repr(list(map(clean, self._table.last_cells)))))
        return made if who == employee else self._told_apart(made, employee)

    def _told_apart(self, id_: str, mark: str | None) -> str:
        """The first row to bear an id keeps it. Those with another mark are numbered."""
        if self._first_marks.setdefault(id_, mark) == mark:
            return id_
        marks = self._later_marks.setdefault(id_, {})
        return f"{id_}-{marks.setdefault(mark, len(marks) + 2)}"

    def _within_tab(self, stated: str) -> str:
        """Ids may start again on each tab. A key says by itself which rows are one."""
        if not stated or self._key or (tab := tab_of(self._table.last_line)) is None:
            return stated
        return stated if self._tabs.setdefault(stated, tab) == tab else f"{stated} {tab}"

    def _is_on_board(self, member: Reserve, start: float, days: Days | None) -> bool:
        """Throughout. The schedule parts an absence that spans their first or last day."""
        if days is None:
            return member.employed_on(day_at(self._calendar, start))
        return member.employed_throughout(days.first, days.last or dt.date.max)

    def _bounds(self, days: Days) -> tuple[float, float]:
        ends = self._calendar.end_of(days.last).timestamp() if days.last else math.inf
        return self._calendar.start_of(days.first).timestamp(), ends

    def _is_withdrawn(self, row: Row) -> bool:
        return any(matches(self._mapping.withdrawn, row))

    def _run(self, row: Row) -> str | None:
        return sys.intern(label(row.get("run", ""))) or None

    def _employee(self, row: Row) -> str | None:
        name = self._person(row, "name")
        return self._person(row, "employee") or name

    def _person(self, row: Row, column: str) -> str | None:
        cell = self._identifier(row, column)
        return sys.intern(cell) if cell and cell.lower() not in _NOBODY else None

    def _identifier(self, row: Row, column: str) -> str:
        try:
            return identifier(row[column]) if column in row else ""
        except InputError as error:
            raise InputError(f"{self._table.title(column)}: {error}") from None

    def _is_reserve(self, row: Row, *, lenient: bool = False) -> bool:
        if self._mapping.reserve:
            return any(matches(self._mapping.reserve, row))
        if not (cell := row.get("role")):
            return False
        meaning = _IS_RESERVE.get(word(cell), False if lenient else None)
        return self._choice(cell, meaning, "role", "regular or reserve", "reserve")

    def _is_planned(self, row: Row) -> bool:
        if self._mapping.planned:
            return any(matches(self._mapping.planned, row))
        if not (cell := row.get("planned")):
            return False
        return self._choice(
            cell, _IS_PLANNED.get(word(cell), yes_or_no(cell)), "planned", "yes or no", "planned"
        )

    def _choice(self, cell: str, meaning: bool | None, column: str, expected: str, setting: str) -> bool:
        if meaning is not None or is_blank(cell):
            return bool(meaning)
        title = self._table.title(column)
        cure = self._table.setting(f'{setting} = {{ "{title}" = [...] }}')
        raise InputError(f"{title}: {quoted(cell)} is not {expected}; to name your own codes, {cure}")
