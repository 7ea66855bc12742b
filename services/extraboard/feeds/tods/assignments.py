"""Who works which run on which day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from extraboard.domain.calendar import days_between
from extraboard.domain.errors import InputError
from extraboard.domain.record import FIRST_YEAR, LAST_YEAR
from extraboard.feeds.mapping import ScheduleMapping
from extraboard.feeds.tables.cells import quoted, word
from extraboard.feeds.tables.selection import Row, matcher
from extraboard.feeds.tods.calendars import read_services
from extraboard.feeds.tods.files import date_of, read_rows
from extraboard.feeds.tods.runs import ScheduledRun, read_runs


class Tods:
    def __init__(self, folder: Path, mapping: ScheduleMapping) -> None:
        if not (folder / "run_events.txt").is_file():
            raise InputError(f"{folder} has no run_events.txt; mend tods under [schedule] in division.toml")
        self._services = read_services(folder)
        self._runs: dict[str, dict[str, ScheduledRun]] = defaultdict(dict)
        for run in read_runs(folder, mapping):
            self._runs[run.id][run.service] = run
        self._assigned: dict[str, dict[dt.date, list[ScheduledRun]]] = defaultdict(dict)
        self._staffed: dict[str, dict[dt.date, set[str]]] = defaultdict(lambda: defaultdict(set))
        """The runs that someone holds, by service and day."""
        for employee, day, run in read_rows(
            folder, "employee_run_dates", "employee_id date service_id run_id", self._assignment
        ):
            runs = self._assigned[employee].setdefault(day, [])
            if self._services.runs_on(run.service, day) is not False:
                runs.append(run)
            self._staffed[run.service][day].add(run.id)
        dates = {day for days in self._staffed.values() for day in days}
        self._first, self._last = min(dates, default=dt.date.max), max(dates, default=dt.date.min)
        self._own = set(self._staffed)
        """The division's services. An agency's schedule also has those of its other garages."""
        if mapping.services:
            self._own = set(filter(matcher(mapping.services), self._services_of_runs()))
            if not self._own:
                raise InputError(
                    f"{folder} has no such service; mend services under [schedule] in division.toml"
                )

    def lists(self, employee: str | None, run: str) -> bool:
        return run in self._runs or employee in self._assigned

    def doubts(self) -> Iterator[str]:
        """Ids must match to the letter, and a slip would quietly move work to other days."""
        of_runs = self._services_of_runs()
        dated = self._services.names
        spellings: dict[str, str] = {}
        for service in sorted(of_runs | dated):
            if (other := spellings.setdefault(word(service), service)) != service:
                yield f"the TODS services {quoted(other)} and {quoted(service)} count as two; is that meant?"
        if dated and (undated := of_runs - dated):
            yield f"no TODS calendar has the service {quoted(min(undated))}"

    def of_employee(self, employee: str | None, day: dt.date) -> list[ScheduledRun] | None:
        """Empty on a day off. None when the schedule does not know."""
        if employee in self._assigned and self._first <= day <= self._last:
            return self._assigned[employee].get(day, [])
        return None

    def of_run(
        self, id_: str, employee: str | None, day: dt.date, *, is_due: bool
    ) -> list[ScheduledRun] | None:
        """Several, if nothing tells which service's run is meant.

        A run that is said to be due that day needs no calendar, if only one service has it.
        """
        if held := [run for run in self.of_employee(employee, day) or () if run.id == id_]:
            return held[:1]
        services = self._runs.get(id_, {})
        if is_due and len(services) == 1 and self._services.names.isdisjoint(services):
            return list(services.values())
        if all(self._services.runs_on(service, day) is None for service in services):
            return None
        running = [run for service, run in services.items() if self._services.runs_on(service, day)]
        return [run for run in running if run.service in self._own] or running

    def running(self, day: dt.date) -> list[str]:
        """The ids of the runs that `of_run` finds on that day."""
        return [id_ for id_ in self._runs if self.of_run(id_, None, day, is_due=True)]

    def holder(self, id_: str, day: dt.date) -> str | None:
        """None unless just one operator has a run of that id."""
        held = [
            who for who, days in self._assigned.items() if any(run.id == id_ for run in days.get(day, ()))
        ]
        return held[0] if len(held) == 1 else None

    def is_vacant(self, run: ScheduledRun, day: dt.date) -> bool:
        """It runs that day and nobody holds it, though the schedule says who holds the others."""
        if run.service not in self._own or not self._first <= day <= self._last:
            return False
        held = self._staffed.get(run.service, {}).get(day, set())
        runs = self._services.runs_on(run.service, day)
        return run.id not in held and (bool(held) if runs is None else runs)

    def vacant(self, day: dt.date) -> list[ScheduledRun]:
        return [run for runs in self._runs.values() for run in runs.values() if self.is_vacant(run, day)]

    @property
    def days(self) -> list[dt.date]:
        """Those for which it says who works."""
        return days_between(self._first, self._last)

    def _services_of_runs(self) -> set[str]:
        return {service for services in self._runs.values() for service in services}

    def _assignment(self, row: Row) -> tuple[str, dt.date, ScheduledRun]:
        day, service, id_ = date_of(row["date"]), row["service_id"], row["run_id"]
        if not FIRST_YEAR <= day.year <= LAST_YEAR:
            raise InputError(f"date is outside the years {FIRST_YEAR} to {LAST_YEAR}")
        if (run := self._runs.get(id_, {}).get(service)) is None:
            raise InputError(f"run_events.txt has no run {quoted(id_)} in the service {quoted(service)}")
        return row["employee_id"], day, run
