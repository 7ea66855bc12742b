"""Compares a source's rows with what was sent before, so that only the changes become events."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from extraboard.events.envelope import digest
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.absences.schedule import WorkSchedule
from extraboard.feeds.following.entries import StoredEntries
from extraboard.feeds.following.state import Entry, Sent


class Retraction(NamedTuple):
    id: str
    at: float
    sourceless: bool


class Ledger:
    def __init__(
        self, entries: StoredEntries, schedule: WorkSchedule, open_ended: dict[str, Absence], now: float
    ) -> None:
        self.entries, self._schedule, self._open_ended, self._now = entries, schedule, open_ended, now
        self._listed: list[Absence] = []
        """The pieces of the rows taken, under the ids that they are reported by."""
        self.notices: dict[str, Absence | Retraction] = {}
        """The last word on each id, since the rows of one delivery have no order."""
        self._told: dict[str, str | None] = {}
        """What had been said before this visit of the pieces that it has revised."""

    def is_stale(self, row: Absence) -> bool:
        """In a stream of changes, a row may arrive after its own revision."""
        entry = self.entries.get(row.id)
        stated = entry.stated if entry else None
        return stated is not None and row.declared is not None and row.declared < stated

    def take(self, row: Absence, seen: float | None = None) -> None:
        """`seen` is when a row appeared, which is when it was declared unless it says otherwise."""
        before = self.entries.get(row.id)
        if row.withdrawn:
            # Its report may have come by another way.
            unheard = {
                row.id: Sent(start=row.start, content="", rank=row.known_since(self._now), sourceless=False)
            }
            entry = before or Entry(id=row.id, start=row.start, end=row.end, version=None, pieces=unheard)
            self.drop(entry.model_copy(update={"stated": row.declared}))
            return
        stated, version = row.declared, row.version
        if before and before.version == version:
            as_before = row._replace(declared=before.declared, listed_ahead=before.listed_ahead)
            row = row if as_before == row else as_before  # or a long file would be held twice
        elif seen and row.listed_ahead and not row.planned:
            row = row._replace(declared=seen, listed_ahead=False)
        self._open_ended.pop(row.id, None)
        if row.is_open:
            self._open_ended[row.id] = row._replace(end=row.start)  # JSON has no infinity
        self.entries.put(
            Entry(
                id=row.id,
                start=row.start,
                end=None if row.is_open else row.end,
                version=version,
                stated=stated,
                declared=row.declared,
                listed_ahead=row.listed_ahead,
                pieces=self._pieces(row, before.pieces if before else {}),
            )
        )

    def restate(self) -> None:
        """Reports all the rows that were taken, whether they have changed or not."""
        self.notices.update((piece.id, piece) for piece in self._listed)

    def let_rows_go(self) -> None:
        """Once nothing is to be restated. What is made while they are held would pin their memory."""
        self._listed.clear()

    def drop_all(self, ids: Iterable[str], since: float = -math.inf) -> None:
        for id_ in self.entries.in_turn(ids, str):
            if entry := self.entries.get(id_):
                self.drop(entry, since)

    def drop(self, entry: Entry, since: float = -math.inf) -> None:
        """Retracts its pieces from `since` on."""
        self._open_ended.pop(entry.id, None)
        pieces = {
            id_: self._retract(id_, sent) if sent.start >= since else sent
            for id_, sent in entry.pieces.items()
        }
        self.entries.put(entry.model_copy(update={"version": None, "pieces": pieces}))

    def extend(self) -> None:
        """Open-ended absences reach further as the days pass."""
        self.entries.recall(self._open_ended)
        for id_, row in self._open_ended.items():
            if entry := self.entries.get(id_):
                self.entries.put(entry.model_copy(update={"pieces": self._pieces(row, entry.pieces)}))

    def _pieces(self, row: Absence, before: dict[str, Sent]) -> dict[str, Sent]:
        pieces = self._schedule.pieces(row, self._now)
        sent = {piece.id: self._report(piece, before.get(piece.id)) for piece in pieces}
        self._listed += (_numbered(piece, sent[piece.id].generation) for piece in pieces)
        return sent | {id_: self._retract(id_, old) for id_, old in before.items() if id_ not in sent}

    def _report(self, piece: Absence, before: Sent | None) -> Sent:
        content, generation = digest(repr(piece)), before.generation if before else 1
        if before and before.content == (piece.fingerprint if before.sourceless else content):
            return before
        if before and before.sourceless:
            # No delivery overrides what has no source, so it goes on under a new id.
            self._retract(piece.id, before)
            before, generation = None, generation + 1
        self._note(_numbered(piece, generation), content, before)
        rank = piece.known_since(self._now)
        return Sent(start=piece.start, content=content, rank=rank, generation=generation, sourceless=False)

    def _retract(self, piece_id: str, sent: Sent) -> Sent:
        if sent.content is None:
            return sent
        id_ = _event_id(piece_id, sent.generation)
        self._note(Retraction(id_, max(self._now, sent.rank), sent.sourceless), None, sent)
        return sent.model_copy(update={"content": None})

    def _note(self, notice: Absence | Retraction, content: str | None, before: Sent | None) -> None:
        """A topic that is read again goes through its old revisions, and ends with nothing new to say."""
        if before and notice.id not in self.notices:
            self._told[notice.id] = before.content
        self.notices[notice.id] = notice
        if self._told.get(notice.id, "") == content:
            del self.notices[notice.id]


def _numbered(piece: Absence, generation: int) -> Absence:
    return piece if generation == 1 else piece._replace(id=_event_id(piece.id, generation))


def _event_id(piece_id: str, generation: int) -> str:
    return piece_id if generation == 1 else f"{piece_id}~{generation}"
