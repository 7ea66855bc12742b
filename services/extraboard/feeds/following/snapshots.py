"""A snapshot of all current absences: what has left it, and whether it is to be believed."""

from collections.abc import Collection, Mapping

from extraboard.domain.stretches import merge, through
from extraboard.domain.workload import Span, day_at
from extraboard.feeds.absences.absence import Absence
from extraboard.feeds.absences.reading import Reading
from extraboard.feeds.following import unknown
from extraboard.feeds.following.arrivals import HELD
from extraboard.feeds.following.coverage import coverage
from extraboard.feeds.following.entries import Place
from extraboard.feeds.following.intake import FileIntake
from extraboard.feeds.following.sheets import as_written, told_apart
from extraboard.feeds.mapping import LiveSource

_LEAST_ALARMING_LOSS = 3
"""Rows. A small garage's list halves in the ordinary course of things."""


def take_snapshot(intake: FileIntake) -> None:
    visit, source, arrival, reading = intake.visit, intake.source, intake.arrival, intake.reading
    places = dict(visit.ledger.entries.places())
    strays = {row.id for row in reading.strays}
    dated = [row for row in reading.rows if not row.withdrawn and row.id not in strays]
    span = coverage(dated, source, visit.calendar, arrival.written)
    rows = told_apart(visit, places, reading.rows, span)
    expected = expected_in(places, span) if dated or not rows else []
    intake.fault = intake.fault or _disbelief(intake, places, rows, len(expected))
    visit.ledger.drop_all(() if intake.fault else vanished(expected, rows, reading), span[0])
    intake.enter(rows)
    opens = day_at(visit.calendar, span[0])
    listed = unknown.onward(intake.claimed.covers, opens)
    if intake.fault:
        intake.doubt(listed)
        return
    if source.days_back is not None:
        listed = merge([*listed, (opens, intake.written)])
    if intake.is_revoked():
        visit.ledger.restate()
        visit.state.covered = ()
    begun = through(unknown.listed_ahead(visit), intake.written)
    covers = unknown.after_snapshot(visit, arrival.title, listed, intake.written)
    intake.deliver(covers, merge(unknown.onward(intake.claimed.vouches, opens) + begun))


def expected_in(places: Mapping[str, Place], span: Span) -> list[str]:
    return [
        id_
        for id_, (start, end, stands) in places.items()
        if stands and start < span[1] and (end is None or end > span[0])
    ]


def vanished(expected: list[str], rows: Collection[Absence], reading: Reading) -> list[str]:
    """A row that has turned unreadable has not."""
    listed, spared = {row.id for row in rows} if expected else set(), reading.rejected_ids
    return [id_ for id_ in expected if id_ not in listed and not spared & {id_, as_written(id_)}]


def _disbelief(
    intake: FileIntake, places: Mapping[str, Place], rows: Collection[Absence], expected: int
) -> str | None:
    state, source, arrival = intake.visit.state, intake.source, intake.arrival
    if not rows:
        is_quiet = source.days_back is not None and not expected
        return None if is_quiet else f"{arrival.name} lists no absences. {HELD}."
    # A file that shares no row with the last may be the next day's, whose length says nothing.
    usual = max(expected, state.listed if any(row.id in places for row in rows) else 0)
    state.listed = len(rows)
    if has_shrunk(usual, len(rows), source) and not all(row.withdrawn for row in rows):
        return (
            f"{arrival.name} has shrunk from {usual:,} absences to {len(rows):,}. {HELD}. "
            "If that is right, set shrink_limit = 1 for it in division.toml for a moment."
        )
    return None


def has_shrunk(usual: int, listed: int, source: LiveSource) -> bool:
    return usual - listed >= _LEAST_ALARMING_LOSS and usual - listed > source.shrink_limit * usual
