"""Takes one file from a folder or a URL: as a snapshot of all absences, or as a list of changes."""

import logging
from dataclasses import asdict

from extraboard.domain.errors import InputError
from extraboard.domain.stretches import merge
from extraboard.domain.workload import day_at
from extraboard.feeds.absences.reading import Reading
from extraboard.feeds.following.arrivals import HELD, Arrival, read
from extraboard.feeds.following.coverage import coverage
from extraboard.feeds.following.visit import Visit
from extraboard.feeds.mapping import LiveSource

log = logging.getLogger(__name__)
_LEAST_ALARMING_LOSS = 3
"""Rows. A small garage's list halves in the ordinary course of things."""


def take(visit: Visit, source: LiveSource, delivery: Arrival) -> None:
    """If it cannot be read, nothing is taken. Whatever else is wrong with it becomes the source's fault."""
    state = visit.state
    is_first = not state.content
    reading, doubt = read(visit, delivery)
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


def _retract_vanished(visit: Visit, source: LiveSource, delivery: Arrival, reading: Reading) -> str | None:
    """Or else says why the snapshot is not to be trusted with that."""
    state, entries = visit.state, visit.ledger.entries
    rows = [row for row in reading.rows if not row.withdrawn]
    if not rows:
        is_new_division = delivery.is_history and not entries
        return None if is_new_division or reading.rows else f"{delivery.name} lists no absences. {HELD}."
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
            f"{delivery.name} has shrunk from {usual:,} absences to {listed:,}. {HELD}. "
            "If that is right, set shrink_limit = 1 for it in division.toml for a moment."
        )
    for entry in expected:
        if entry.id not in reading.revisions.standing and entry.id not in reading.rejected_ids:
            visit.ledger.drop(entry, opens)
    if covered := reading.covered():
        first = covered[0] if delivery.is_history else max(covered[0], day_at(visit.calendar, opens))
        state.covered = merge([*state.covered, (first, covered[1])])
    return None
