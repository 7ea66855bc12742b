"""Takes one file from a folder or a URL: as the whole record, as a snapshot, or as a list of changes."""

import logging
from dataclasses import asdict

from extraboard.domain.errors import InputError
from extraboard.domain.records.delivery import Delivery
from extraboard.domain.workload import day_at
from extraboard.feeds.following import unknown
from extraboard.feeds.following.appending import take_appended
from extraboard.feeds.following.arrivals import Arrival, read
from extraboard.feeds.following.intake import FileIntake
from extraboard.feeds.following.memory import LONG_FILE_BYTES, give_back_memory
from extraboard.feeds.following.own_file import take_record
from extraboard.feeds.following.snapshots import take_snapshot
from extraboard.feeds.following.visit import Visit
from extraboard.feeds.mapping import LiveSource
from extraboard.feeds.report import Report

log = logging.getLogger(__name__)


def take(visit: Visit, source: LiveSource, arrival: Arrival) -> None:
    """If it cannot be read, nothing is taken."""
    if added := take_appended(visit, source, arrival):
        visit.state.fault = None
        _note(visit, arrival, added.report)
        return
    if is_long := len(arrival.content) > LONG_FILE_BYTES:
        give_back_memory()
    reading, doubt = read(visit, arrival)
    if is_long:
        give_back_memory()
    state, report = visit.state, reading.report
    report.check_usable()
    is_first, state.fault = not state.content, None
    way = take_record if arrival.is_history else take_snapshot if source.snapshot else _take_changes
    way(FileIntake(visit, source, arrival, reading, doubt))
    known = state.rejected if source.snapshot else 0
    if not state.refusal and report.records.rejected > known and not (is_first and arrival.is_history):
        state.fault = f"{report.rejections_as_warnings()[0]}. {report.records.rejected:,} rejected in all."
    state.rejected = report.records.rejected
    _note(visit, arrival, report)
    for warning in report.warnings if is_first else ():
        log.warning(warning, extra={"division": visit.division.id})


def refuse(visit: Visit, title: str, written: float, error: InputError) -> None:
    fault = f"{str(error)[:1400]}. Nothing was taken from it."
    unknown.doubt(visit, Delivery(**visit.label(title), fault=fault), day_at(visit.calendar, written))


def _take_changes(intake: FileIntake) -> None:
    visit, arrival, ledger = intake.visit, intake.arrival, intake.visit.ledger
    rows = intake.reading.rows
    intake.enter(rows)
    if intake.fault:
        intake.doubt(())
        return
    if ledger.notices:  # it may be the correction of a file that was undone
        ledger.restate()
    first = day_at(visit.calendar, min((row.start for row in rows), default=arrival.written))
    intake.deliver(unknown.after_changes(visit, arrival.title, first, intake.written), ())


def _note(visit: Visit, arrival: Arrival, report: Report) -> None:
    visit.state.content, visit.state.length = arrival.digest, len(arrival.content)
    counts = ", ".join(f"{count:,} {fate}" for fate, count in asdict(report.records).items())
    log.info("%s: %s", arrival.name, counts, extra={"division": visit.division.id})
