"""Takes one file from a folder or a URL: as a snapshot of all absences, or as a list of changes."""

import hashlib
import logging
from dataclasses import asdict, dataclass

from extraboard.domain.errors import InputError
from extraboard.domain.stretches import merge
from extraboard.domain.workload import day_at
from extraboard.feeds.absences.absence import instant
from extraboard.feeds.absences.reading import Reading
from extraboard.feeds.following.coverage import coverage
from extraboard.feeds.following.visit import Visit
from extraboard.feeds.layouts import ABSENCES
from extraboard.feeds.mapping import LiveSource
from extraboard.feeds.tables.source import Source

log = logging.getLogger(__name__)
_LEAST_ALARMING_LOSS = 3
"""Rows. A small garage's list halves in the ordinary course of things."""
_HELD = "Nothing was retracted"


@dataclass(frozen=True)
class Arrival:
    name: str
    content: bytes
    written: float
    is_history: bool = False
    """It is the division folder's own absence file, which is read just as `import` reads it."""

    @property
    def digest(self) -> str:
        return hashlib.blake2b(self.content, digest_size=12).hexdigest()


def take(visit: Visit, source: LiveSource, delivery: Arrival) -> None:
    """If it cannot be read, nothing is taken. Whatever else is wrong with it becomes the source's fault."""
    state = visit.state
    is_first = not state.content
    reading, doubt = _read(visit, delivery)
    report = reading.report
    report.check_usable()
    visit.recall(None if source.snapshot else reading.revisions.standing)
    if source.snapshot and not doubt:
        doubt = _retract_vanished(visit, source, delivery, reading)
    for row in reading.rows:
        if source.snapshot or not visit.ledger.is_stale(row):
            visit.ledger.take(row, None if is_first or delivery.is_history else delivery.written)
    if not doubt and not (is_first and delivery.is_history):
        visit.heard(delivery.written)

    state.fault = doubt
    known = state.rejected if source.snapshot else 0
    if not doubt and report.records.rejected > known and not (is_first and delivery.is_history):
        state.fault = f"{report.rejections_as_warnings()[0]}. {report.records.rejected:,} rejected in all."
    state.content, state.rejected = delivery.digest, report.records.rejected
    counts = ", ".join(f"{count:,} {fate}" for fate, count in asdict(report.records).items())
    log.info("%s: %s", delivery.name, counts, extra={"division": visit.division.id})
    for warning in report.warnings if is_first else ():
        log.warning(warning, extra={"division": visit.division.id})


def refuse(visit: Visit, error: InputError) -> None:
    visit.state.fault = f"{error}. Nothing was taken from it."


def _read(visit: Visit, delivery: Arrival) -> tuple[Reading, str | None]:
    """The reading, and why it seems half-written if it does."""
    content, state = delivery.content, visit.state
    now = visit.now if delivery.is_history else instant(delivery.written)
    table = visit.division.open(ABSENCES, Source.of_bytes(delivery.name, content))
    reading = visit.reader.read(table, now, is_own=delivery.is_history)
    if not table.header or not table.header.grid.row_a_line:
        return reading, None
    whole = max(map(content.rfind, (b"\n", b"\r"))) + 1
    whole += content[whole : whole + 1] == b"\0" and whole % 2  # the other half of it in UTF-16
    ended_well, state.ended_in_line_break = state.ended_in_line_break, not content[whole:].strip(b"\0\x1a ")
    if state.ended_in_line_break:
        return reading, None
    last_is_rejected = any(line == table.last_line for line, _ in reading.report.rejected[-1:])
    if not (ended_well or table.last_is_short or last_is_rejected):
        return reading, None
    whole_lines = Source.of_bytes(delivery.name, content[:whole])
    return visit.reader.read(visit.division.open(ABSENCES, whole_lines), now, is_own=delivery.is_history), (
        f"{delivery.name} seems half-written, so its last line was left out. {_HELD}. "
        "If it is whole, end it with a line break."
    )


def _retract_vanished(visit: Visit, source: LiveSource, delivery: Arrival, reading: Reading) -> str | None:
    """Or else says why the snapshot is not to be trusted with that."""
    state, entries = visit.state, visit.ledger.entries
    rows = [row for row in reading.rows if not row.withdrawn]
    if not rows:
        is_new_division = delivery.is_history and not entries
        return None if is_new_division or reading.rows else f"{delivery.name} lists no absences. {_HELD}."
    opens, closes = coverage(rows, source, visit.calendar, delivery.written)
    expected = [
        entry
        for entry in entries.values()
        if entry.version and entry.start < closes and (entry.end is None or entry.end > opens)
    ]
    # A file that shares no row with the last may be the next day's, whose length says nothing.
    usual = max(len(expected), state.listed if any(row.id in entries for row in rows) else 0)
    state.listed = listed = len(reading.rows)
    if usual - listed >= _LEAST_ALARMING_LOSS and usual - listed > source.shrink_limit * usual:
        return (
            f"{delivery.name} has shrunk from {usual:,} absences to {listed:,}. {_HELD}. "
            "If that is right, set shrink_limit = 1 for it in division.toml for a moment."
        )
    for entry in expected:
        if entry.id not in reading.revisions.standing and entry.id not in reading.rejected_ids:
            visit.ledger.drop(entry, opens)
    if covered := reading.covered():
        first = covered[0] if delivery.is_history else max(covered[0], day_at(visit.calendar, opens))
        state.covered = merge([*state.covered, (first, covered[1])])
    return None
