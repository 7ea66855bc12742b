"""The work in each run, in seconds from the start of its service day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from extraboard.domain.errors import InputError
from extraboard.domain.workload import Span
from extraboard.feeds.mapping import ScheduleMapping
from extraboard.feeds.tables.selection import Row, matcher
from extraboard.feeds.times.clocks import HOUR
from extraboard.feeds.times.reader import timestamp
from extraboard.feeds.tods.files import read_rows, time_of

RunKey = tuple[str, str]
"""A service and a run id. A run id alone may recur in other services."""


class ScheduledRun(NamedTuple):
    service: str
    id: str
    work: list[Span]
    reliefs: list[float]
    """Where its events begin and end."""


def read_runs(folder: Path, mapping: ScheduleMapping) -> Iterator[ScheduledRun]:
    def event(row: Row) -> tuple[RunKey, bool, Span]:
        span = time_of(row["start_time"]), time_of(row["end_time"])
        if span[1] < span[0]:
            raise InputError("end_time is before start_time; write the hours after midnight as 24, 25 and on")
        return (
            (row["service_id"], row["run_id"]),
            matcher(mapping.breaks)(row["event_type"].replace("_", " ")),
            span,
        )

    events: dict[RunKey, tuple[list[Span], list[Span]]] = defaultdict(lambda: ([], []))
    for run, is_break, span in read_rows(
        folder, "run_events", "service_id run_id event_type start_time end_time", event
    ):
        events[run][is_break].append(span)
    layover = mapping.longest_layover_minutes * 60
    for (service, id_), (work, breaks) in events.items():
        edges = sorted({edge for span in work for edge in span})
        yield ScheduledRun(service, id_, _without(joined(work, layover), breaks), edges)


def service_origin(zone: ZoneInfo, day: dt.date) -> float:
    """As in GTFS, times count from twelve hours before noon, which is not midnight when clocks change."""
    return timestamp(zone, day, 12 * HOUR) - 12 * HOUR


def joined(spans: list[Span], longest_gap: float = 0) -> list[Span]:
    """Whoever covers a run also waits out its layovers."""
    pieces: list[Span] = []
    for start, end in sorted(spans):
        if pieces and start - pieces[-1][1] <= longest_gap:
            pieces[-1] = pieces[-1][0], max(end, pieces[-1][1])
        else:
            pieces.append((start, end))
    return pieces


def _without(work: list[Span], breaks: list[Span]) -> list[Span]:
    for opens, closes in breaks:
        work = [part for start, end in work for part in ((start, min(end, opens)), (max(start, closes), end))]
        work = [(start, end) for start, end in work if start < end]
    return [(start, end) for start, end in work if start < end]
