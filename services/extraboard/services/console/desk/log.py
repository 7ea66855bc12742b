"""A day's log: who did what, when and why, and what still waits for its answer."""

import datetime as dt
from typing import Literal, NamedTuple

from extraboard.domain.lineup import RuleBreach
from extraboard.events.lineups import LineupVersion
from extraboard.runtime.service import Store
from extraboard.services.console.desk import tables
from extraboard.services.console.desk.tables import DeskEntry
from extraboard.services.console.read_model import posted_lineups, register


class DeskLogLine(NamedTuple):
    time: dt.datetime
    author: str
    words: str
    status: Literal["done", "refused", "waiting"] = "done"
    reason: str = ""
    broken: tuple[RuleBreach, ...] = ()
    entry: DeskEntry | None = None
    """If it was sent from the desk."""


def log_of(store: Store, date: dt.date, lineup: LineupVersion | None) -> list[DeskLogLine]:
    """The latest first."""
    entries = {entry.request: entry for entry in tables.of_day(store, tables.entries, date)}
    lines = [
        DeskLogLine(
            answer.time,
            answer.said.author,
            answer.said.message,
            "done" if answer.said.done else "refused",
            answer.said.reason,
            answer.said.broken,
            entries.pop(answer.said.request, None),
        )
        for answer in tables.of_day(store, tables.answers, date)
    ]
    recorded = register.named(store, [entry.delivery for entry in entries.values() if entry.delivery])
    for entry in entries.values():
        words = entry.words or "A change to the lineup."
        status: Literal["done", "waiting"] = "done" if entry.delivery in recorded else "waiting"
        lines.append(DeskLogLine(entry.time, entry.author, words, status, entry.reason, entry=entry))
    if draft := tables.drafted_lineups.get(store, date):
        lines.append(DeskLogLine(draft.posted_at, "the clock", "Drafted the lineup."))
    elif lineup and str(date) in posted_lineups.keys(store):
        lines.append(DeskLogLine(lineup.posted_at, "the clock", "Posted the lineup."))
    return sorted(lines, key=lambda line: line.time.timestamp(), reverse=True)
