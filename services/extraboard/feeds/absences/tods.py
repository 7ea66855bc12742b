"""Who works when, from a schedule in the Transit Operational Data Standard (TODS) 2.1."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from extraboard.domain.calendar import weekday
from extraboard.domain.errors import InputError
from extraboard.domain.patterns import DAY_NAMES
from extraboard.domain.workload import Span
from extraboard.feeds.mapping import FileMapping, ScheduleMapping
from extraboard.feeds.tables.cells import number, quoted, word, yes_or_no
from extraboard.feeds.tables.header import Layout
from extraboard.feeds.tables.opening import open_table
from extraboard.feeds.tables.selection import Row, matcher
from extraboard.feeds.tables.source import Source
from extraboard.feeds.times.clocks import parse_clock

T = TypeVar("T")
RunKey = tuple[str, str]
"""A service and a run id. A run id alone may recur in other services."""
Week = tuple[dt.date, dt.date, set[int]]
"""A service's first and last date, and its weekdays."""

_WEEKDAYS = [name.lower() for name in DAY_NAMES]
_NEVER: Week = dt.date.max, dt.date.min, set()


@dataclass
class Services:
    """The calendars."""

    weeks: dict[str, Week] = field(default_factory=dict)
    exceptions: dict[tuple[str, dt.date], bool] = field(default_factory=dict)

    def runs_on(self, service: str, day: dt.date) -> bool | None:
        """None when the calendars say nothing of that service on that day."""
        if (service, day) in self.exceptions:
            return self.exceptions[service, day]
        first, last, weekdays = self.weeks.get(service) or self._by_dates_alone.get(service, _NEVER)
        return weekday(day) in weekdays if first <= day <= last else None

    @cached_property
    def names(self) -> set[str]:
        return {*self.weeks, *self._by_dates_alone}

    @cached_property
    def _by_dates_alone(self) -> dict[str, Week]:
        """Such a service runs on none of the calendars' other days."""
        dates = [day for _, day in self.exceptions] + [
            day for week in self.weeks.values() for day in week[:2]
        ]
        if not dates:
            return {}
        return dict.fromkeys((service for service, _ in self.exceptions), (min(dates), max(dates), set()))


class Tods:
    """Work is in seconds from the start of its service day."""

    def __init__(self, folder: Path, mapping: ScheduleMapping) -> None:
        if not (folder / "run_events.txt").is_file():
            raise InputError(f"{folder} has no run_events.txt; mend tods under [schedule] in division.toml")
        self._services = _services(folder)
        self._runs: dict[str, dict[str, list[Span]]] = defaultdict(dict)
        for (service, run), work in _work_of_runs(folder, mapping).items():
            self._runs[run][service] = work
        self._assigned: dict[str, dict[dt.date, list[Span]]] = defaultdict(dict)
        for employee, day, work in _read(
            folder, "employee_run_dates", "employee_id date service_id run_id", self._assignment
        ):
            days = self._assigned[employee]
            days[day] = days[day] + work if day in days else work
        dates = {day for days in self._assigned.values() for day in days}
        self._first, self._last = min(dates, default=dt.date.max), max(dates, default=dt.date.min)

    def lists(self, employee: str | None, run: str) -> bool:
        return run in self._runs or employee in self._assigned

    def doubts(self) -> Iterator[str]:
        """Ids must match to the letter, and a slip would quietly move work to other days."""
        of_runs = {service for services in self._runs.values() for service in services}
        dated = self._services.names
        spellings: dict[str, str] = {}
        for service in sorted(of_runs | dated):
            if (other := spellings.setdefault(word(service), service)) != service:
                yield f"the TODS services {quoted(other)} and {quoted(service)} count as two; is that meant?"
        if dated and (undated := of_runs - dated):
            yield f"no TODS calendar has the service {quoted(min(undated))}"

    def of_employee(self, employee: str, day: dt.date) -> list[Span] | None:
        """Empty on a day off. None when the schedule does not know."""
        if employee in self._assigned and self._first <= day <= self._last:
            return self._assigned[employee].get(day, [])
        return None

    def of_run(self, run: str, day: dt.date, *, is_due: bool) -> list[Span] | None:
        """A run that is said to be due that day needs no calendar, if only one service has it."""
        services = self._runs.get(run, {})
        if is_due and len(services) == 1 and self._services.names.isdisjoint(services):
            return next(iter(services.values()))
        running = [(self._services.runs_on(service, day), work) for service, work in services.items()]
        if all(runs is None for runs, _ in running):
            return None
        return [span for runs, work in running if runs for span in work]

    def _assignment(self, row: Row) -> tuple[str, dt.date, list[Span]]:
        day, service, run = _date(row["date"]), row["service_id"], row["run_id"]
        if (work := self._runs.get(run, {}).get(service)) is None:
            raise InputError(f"run_events.txt has no run {quoted(run)} in the service {quoted(service)}")
        return row["employee_id"], day, [] if self._services.runs_on(service, day) is False else work


def _work_of_runs(folder: Path, mapping: ScheduleMapping) -> dict[RunKey, list[Span]]:
    def event(row: Row) -> tuple[RunKey, bool, Span]:
        span = _time(row["start_time"]), _time(row["end_time"])
        if span[1] < span[0]:
            raise InputError("end_time is before start_time; write the hours after midnight as 24, 25 and on")
        return (
            (row["service_id"], row["run_id"]),
            matcher(mapping.breaks)(row["event_type"].replace("_", " ")),
            span,
        )

    events: dict[RunKey, tuple[list[Span], list[Span]]] = defaultdict(lambda: ([], []))
    for run, is_break, span in _read(
        folder, "run_events", "service_id run_id event_type start_time end_time", event
    ):
        events[run][is_break].append(span)
    layover = mapping.longest_layover_minutes * 60
    return {run: _without(joined(work, layover), breaks) for run, (work, breaks) in events.items()}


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


def _services(folder: Path) -> Services:
    """A supplement's row is added to the calendar, replaces the row with its key, or deletes that row."""
    services = Services()

    def add_week(row: Row) -> None:
        before = services.weeks.pop(row["service_id"], None)
        if not _flag(row, "tods_delete"):
            first, last = (
                before[place] if before and not row.get(column) else _date(row.get(column, ""))
                for place, column in ((0, "start_date"), (1, "end_date"))
            )
            kept = (before or _NEVER)[2]
            weekdays = {day for day, name in enumerate(_WEEKDAYS) if _flag(row, name, day in kept)}
            services.weeks[row["service_id"]] = first, last, weekdays  # type: ignore[assignment]

    def add_exception(row: Row) -> None:
        key = row["service_id"], _date(row["date"])
        if _flag(row, "tods_delete"):
            services.exceptions.pop(key, None)
        elif (kind := number(row.get("exception_type", ""))) in (1, 2):
            services.exceptions[key] = kind == 1
        else:
            raise InputError("exception_type is neither 1, which adds the date, nor 2, which removes it")

    week = f"start_date end_date {' '.join(_WEEKDAYS)}"
    for ending in ("", "_supplement"):
        needed = "service_id" if ending else f"service_id {week}"
        list(_read(folder, f"calendar{ending}", needed, add_week, f"{week} tods_delete"))
        list(
            _read(
                folder,
                f"calendar_dates{ending}",
                "service_id date",
                add_exception,
                "exception_type tods_delete",
            )
        )
    return services


def _read(folder: Path, name: str, needed: str, parse: Callable[[Row], T], optional: str = "") -> Iterator[T]:
    """A fault refuses the whole schedule, since skipping a row would turn work into a day off."""
    path = folder / f"{name}.txt"
    if not path.exists():
        return
    layout = Layout(
        "schedule", dict.fromkeys(f"{needed} {optional}".split(), ()), [set(needed.split())], mapped=False
    )
    table, required = open_table(Source.of_path(path), layout, FileMapping()), needed.split()
    for line, row in table.rows():
        try:
            if empty := [column for column in required if not row[column]]:
                raise InputError(f"{empty[0]} is empty")
            yield parse(row)
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    for line, reason in table.report.rejected:
        raise InputError(f"{path}, line {line}: {reason}")


def _flag(row: Row, column: str, otherwise: bool = False) -> bool:
    if not (cell := row.get(column)):
        return otherwise
    if (value := yes_or_no(cell)) is None:
        raise InputError(f"{column}: {quoted(cell)} is neither 0 nor 1")
    return value


def _date(cell: str) -> dt.date:
    try:
        return dt.date.fromisoformat(cell)
    except ValueError:
        raise InputError(f"{quoted(cell)} is not a date, such as 20260309") from None


def _time(cell: str) -> float:
    if ":" not in cell or (seconds := parse_clock(cell.lower())) is None:
        raise InputError(f"{quoted(cell)} is not a time, such as 25:30:00")
    return seconds
