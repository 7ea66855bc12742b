"""Reads the roster."""

import datetime as dt
import re
from collections import defaultdict
from itertools import islice, pairwise
from typing import NamedTuple

from pydantic import ValidationError

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError, describe
from extraboard.domain.record import FIRST_YEAR, LAST_YEAR
from extraboard.domain.roster import MOST_RESERVES, MOST_SPELLS, Reserve
from extraboard.domain.settings import Settings
from extraboard.feeds.report import Refusal
from extraboard.feeds.tables.cells import identifier, is_blank, quoted, rank
from extraboard.feeds.tables.selection import Row
from extraboard.feeds.tables.table import Table
from extraboard.feeds.times.reader import TimeReader
from extraboard.feeds.wishes import WishColumns, pattern_in

_LOOKS_LIKE_A_DATE = re.compile(r"\w+[-/. ]+\w+[-/., ]+\d{2,4}\b|\d{4}-")
_MOST_FAULTS_SHOWN = 10
_TOO_MANY = f"over the limit of {MOST_RESERVES:,} reserves; plan each division on its own"


class _Spell(NamedTuple):
    """One row: someone's time on the board."""

    line: int
    reserve: Reserve
    senior_since: dt.date | None
    """If the file gives a date in place of a rank."""


def read_reserves(table: Table, settings: Settings) -> tuple[Reserve, ...]:
    """A reserve's row that cannot be read refuses the file: without it, they would vanish from the board."""
    if table.header is None:
        raise InputError(
            f"{table.report.file} is empty; it needs a header such as id,name,seniority,choice_1"
        )
    wishes = WishColumns(table, settings)
    people: dict[str, list[_Spell]] = defaultdict(list)
    for spell in _spells(table, TimeReader(table, settings.calendar.zone), wishes):
        people[spell.reserve.id].append(spell)
        if len(people) > MOST_RESERVES:
            raise Refusal(f"{table.report.file}, line {spell.line}: {_TOO_MANY}")
        table.report.records.accepted += 1
        if len(set(spell.reserve.choices)) < len(spell.reserve.choices):
            table.report.warn(
                f"line {spell.line}: {quoted(spell.reserve.id)} names a pattern twice; its first place counts"
            )
    wishes.warn_of_unread()
    return _ranked(table, [_joined(table, spells) for spells in people.values()])


def _spells(table: Table, times: TimeReader, wishes: WishColumns) -> list[_Spell]:
    """All the faults are told at once, so that one round of mending is enough."""
    spells: list[_Spell] = []
    faults, notes, rows = [], [], list(islice(table.rows(), MOST_RESERVES * MOST_SPELLS + 1))
    has_spaces = {" " in row["id"] for _, row in rows if not _is_lone(row)}
    for line, row in rows:
        # A heading, or the date of printing.
        if _is_lone(row) and (not row["id"] or (" " in row["id"] and has_spaces == {False})):
            notes.append(line)
            continue
        try:
            spells.append(_spell(line, row, table, times, wishes))
        except Refusal:
            raise
        except InputError as error:
            faults.append((line, str(error)))
    if len(rows) > MOST_RESERVES * MOST_SPELLS:
        raise table.refusal(_TOO_MANY)
    if faults := sorted([*faults, *table.report.rejected]):
        shown = "; ".join(f"line {line}: {reason}" for line, reason in faults[:_MOST_FAULTS_SHOWN])
        more = len(faults) - _MOST_FAULTS_SHOWN
        raise Refusal(f"{table.report.file}, {shown}" + f"; and {more:,} more rows" * (more > 0))
    for line in notes:
        table.report.reject(line, f"{table.title('id')} is empty, or a remark")
    return spells


def _is_lone(row: Row) -> bool:
    return sum(map(bool, row.values())) <= 1


def _spell(line: int, row: Row, table: Table, times: TimeReader, wishes: WishColumns) -> _Spell:
    if not (id_ := identifier(row["id"])):
        raise InputError(f"{table.title('id')} is empty")
    seniority, current = row.get("seniority", ""), row.get("current_pattern", "")
    since = times.day("seniority", seniority) if _LOOKS_LIKE_A_DATE.match(seniority) else None
    first, last = (times.day(column, row.get(column, "")) for column in ("first_day", "last_day"))
    if first and last and last < first:
        raise InputError(f"the last day, {last}, is before the first, {first}")
    try:
        place = None if since else rank(seniority)
    except InputError as error:
        raise InputError(f"{table.title('seniority')}: {error}") from None
    try:
        reserve = Reserve(
            id=id_,
            name=row.get("name") or f"{row.get('first_name', '')} {row.get('last_name', '')}".strip(),
            seniority=place,
            # It may date from a contract whose patterns are no longer offered.
            current_pattern=None
            if is_blank(current)
            else pattern_in(table.title("current_pattern"), current),
            kind=wishes.kind(row),
            choices=wishes.of(row, wishes.kind(row)),
            first_day=first if first and first.year >= FIRST_YEAR else None,
            last_day=last if last and last.year <= LAST_YEAR else None,
        )
    except ValidationError as error:
        raise InputError(describe(error)) from None
    return _Spell(line, reserve, since)


def _joined(table: Table, spells: list[_Spell]) -> _Spell:
    """Someone who left the board and came back has a row for each spell. The latest says the rest."""
    spells = sorted(spells, key=lambda spell: spell.reserve.first_day or dt.date.min)
    joined, between = spells[0], []
    for earlier, later in pairwise(spells):
        left, back = earlier.reserve.last_day, later.reserve.first_day
        if not (left and back and left < back) or len(spells) > MOST_SPELLS:
            first, second = sorted((earlier.line, later.line))
            raise Refusal(
                f"{table.report.file}, line {second}: the reserve id {quoted(later.reserve.id)} is also on "
                f"line {first}; list each once, or give up to {MOST_SPELLS} spells their first and last day"
            )
        between += [(left + DAY, back - DAY)] * (left + DAY < back)
        said = {name: value for name, value in later.reserve if value not in (None, "", ())}
        said |= {
            "first_day": spells[0].reserve.first_day,
            "last_day": later.reserve.last_day,
            "off_board": tuple(between),
        }
        joined = _Spell(
            later.line, joined.reserve.model_copy(update=said), later.senior_since or joined.senior_since
        )
    return joined


def _ranked(table: Table, people: list[_Spell]) -> tuple[Reserve, ...]:
    days = sorted({each.senior_since for each in people if each.senior_since})
    if days and any(each.reserve.seniority is not None for each in people):
        raise InputError(
            f"{table.report.file}: {table.title('seniority')!r} mixes dates and numbers; use one kind"
        )
    ranks = {day: place for place, day in enumerate(days, 1)}
    return tuple(
        reserve.model_copy(update={"seniority": ranks[since]}) if since else reserve
        for _, reserve, since in people
    )
