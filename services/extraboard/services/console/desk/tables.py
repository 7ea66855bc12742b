"""The desk's share of the read model, and the handlers that fill it."""

import datetime as dt

import sqlalchemy as sa

from extraboard.domain.calendar import DAY
from extraboard.domain.record import Record
from extraboard.events.desk import DispatchAnswered, DispatchRequested, PinsUpdated
from extraboard.events.envelope import Event, digest
from extraboard.events.lineups import LineupDrafted, LineupVersion
from extraboard.runtime.revised import keep_highest
from extraboard.runtime.service import Store
from extraboard.runtime.shelf import M, Shelf
from extraboard.services.console.read_model import TABLES, changed_lineups, posted_lineups


class DeskEntry(Record):
    """What a dispatcher has sent from here: a request to the lineups service, or a change to the records."""

    request: str
    date: dt.date
    time: dt.datetime
    author: str
    reason: str = ""
    asked: DispatchRequested | None = None
    words: str = ""
    """Of a change to the records."""
    subject: str = ""
    """The same for two such changes of which only one should be made."""
    delivery: str = ""
    absences: tuple[str, ...] = ()
    """The ids of the work that a call leaves open."""


class DeskAnswer(Record):
    time: dt.datetime
    said: DispatchAnswered


class _LineupTotal(Record):
    """Far quicker to read than the whole lineup."""

    date: dt.date
    uncovered_hours: float


drafted_lineups = Shelf(TABLES, "console_drafted_lineups", LineupDrafted)  # by day, the latest
pins = Shelf(TABLES, "console_pins", PinsUpdated)
entries = Shelf(TABLES, "console_desk_entries", DeskEntry)  # by day and request
answers = Shelf(TABLES, "console_desk_answers", DeskAnswer)  # by day and event


def of_day(store: Store, shelf: Shelf[M], date: dt.date) -> list[M]:
    return shelf.between(store, f"{date} ", f"{date} ~")


def lineup_on(store: Store, date: dt.date) -> LineupVersion | None:
    """As it stands."""
    return (
        changed_lineups.get(store, date)
        or posted_lineups.get(store, date)
        or drafted_lineups.get(store, date)
    )


def posted_hours(store: Store, today: dt.date) -> dict[dt.date, float]:
    """What the posted lineups of today and tomorrow leave uncovered, as they stand."""
    dates = today, today + DAY
    texts = posted_lineups.texts(store, dates) | changed_lineups.texts(store, dates)
    totals = map(_LineupTotal.model_validate_json, texts.values())
    return {total.date: total.uncovered_hours for total in totals}


def unapproved(store: Store, today: dt.date) -> list[dt.date]:
    """Of today and tomorrow, the days whose lineup is only a draft."""

    def has(shelf: Shelf[M], date: dt.date) -> bool:
        columns = shelf.table.c
        query = sa.select(columns.key).where(columns.division == store.division, columns.key == str(date))
        return store.connection.scalar(query) is not None

    return [
        date for date in (today, today + DAY) if has(drafted_lineups, date) and not has(posted_lineups, date)
    ]


def keep_drafted_lineup(store: Store, event: Event[LineupDrafted]) -> None:
    keep_highest(store, drafted_lineups, [(event.data.date, event.data)], by="version")


def keep_pins(store: Store, event: Event[PinsUpdated]) -> None:
    keep_highest(store, pins, [("", event.data)])


def keep_answer(store: Store, event: Event[DispatchAnswered]) -> None:
    answers.put(store, DeskAnswer(time=event.time, said=event.data), f"{event.data.date} {digest(event.id)}")
