"""Reads the pins and hold-downs that a dispatcher keeps in a file."""

import datetime as dt
from collections.abc import Sequence

from pydantic import ValidationError

from extraboard.domain.errors import InputError, describe
from extraboard.domain.pins import HoldDown, WorkPin
from extraboard.domain.roster import Reserve
from extraboard.events.lineups import MOST_PINS, PinsListed
from extraboard.feeds.daily import required_day
from extraboard.feeds.division import Division
from extraboard.feeds.tables.cells import identifier, is_blank, likeness, quoted, yes_or_no
from extraboard.feeds.tables.selection import Row
from extraboard.feeds.tables.table import Table
from extraboard.feeds.times.reader import TimeReader

_LIST = "pins.csv"
"""The name of the folder's list, whatever its file is called."""


def no_pins(division: str) -> PinsListed:
    """Lifts those that the folder has sent before."""
    return PinsListed(division=division, name=_LIST)


def read_pins(table: Table, division: Division, roster: Sequence[Reserve] | None) -> PinsListed:
    times, board = TimeReader(table, division.settings.calendar.zone), ids_of(roster)

    def parse(row: Row) -> WorkPin | HoldDown:
        days = {
            "reserve": reserve_in(table, row, board),
            "first_day": required_day(table, times, row, "first_day"),
            "last_day": times.day("last_day", row.get("last_day", "")),
        }
        work = {name: id_ for name in ("run", "absence") if (id_ := identifier(row.get(name, "")))}
        hours = {name: at for name in ("start", "end") if (at := _clock(table, times, row, name)) is not None}
        if (len(work), len(hours)) not in ((1, 0), (0, 2)):
            raise InputError("give just one of these: a run, an absence, or the times from and to")
        try:
            if hours:
                return HoldDown.model_validate(days | hours)
            return WorkPin.model_validate(days | work | {"override": _overrides(table, row)})
        except ValidationError as error:
            raise InputError(describe(error)) from None

    found: dict[WorkPin | HoldDown, None] = {}
    for _, pin in table.parsed(parse):
        table.report.records.duplicate += pin in found
        found.pop(pin, None)  # of two pins on one run the later stands, so a repeat moves to the end
        found[pin] = None
        if len(found) > MOST_PINS:
            raise table.refusal(f"over the limit of {MOST_PINS:,} pins; take out those that have ended")
    table.report.records.accepted = len(found)
    if not table.has("last_day"):
        table.warn_of_ignored(table.report.ignored, "with no last_day, every pin holds until it is taken out")
    return PinsListed(
        division=division.id,
        name=_LIST,
        pins=[pin for pin in found if isinstance(pin, WorkPin)],
        hold_downs=[pin for pin in found if isinstance(pin, HoldDown)],
    )


def ids_of(roster: Sequence[Reserve] | None) -> set[str] | None:
    return None if roster is None else {reserve.id for reserve in roster}


def reserve_in(table: Table, row: Row, board: set[str] | None) -> str:
    """Without a board, as for a file that is sent alone, any id will do."""
    if not (reserve := identifier(row["id"])):
        raise InputError(f"{table.title('id')} is empty")
    if board is not None and reserve not in board:
        alike = sorted(id_ for id_ in board if likeness(id_) == likeness(reserve))
        cure = f"is {quoted(alike[0])} meant?" if alike else "correct the id, or add them to reserves.csv"
        raise InputError(f"{quoted(reserve)} is not on the roster; {cure}")
    return reserve


def _clock(table: Table, times: TimeReader, row: Row, column: str) -> dt.time | None:
    day, seconds, offset = times.moment(column, row.get(column, ""))
    if day or offset is not None:
        raise InputError(f"{table.title(column)}: {quoted(row[column])} is not a clock time, such as 05:30")
    return None if seconds is None else dt.time(int(seconds // 3600 % 24), int(seconds // 60 % 60))


def _overrides(table: Table, row: Row) -> bool:
    cell = row.get("override", "")
    if (answer := yes_or_no(cell)) is None and not is_blank(cell):
        raise InputError(f"{table.title('override')}: {quoted(cell)} is neither yes nor no")
    return bool(answer)
