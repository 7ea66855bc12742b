"""The work that was due on a day: by the TODS schedule, or else the default shift."""

import datetime as dt
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

from extraboard.domain.calendar import weekday
from extraboard.domain.errors import InputError
from extraboard.domain.patterns import parse_pattern
from extraboard.domain.workload import Span
from extraboard.feeds.division import Division
from extraboard.feeds.layouts import OPEN_DUTIES
from extraboard.feeds.tables.cells import quoted
from extraboard.feeds.times.clocks import parse_shift
from extraboard.feeds.times.reader import timestamp
from extraboard.feeds.tods.assignments import Tods
from extraboard.feeds.tods.runs import ScheduledRun, joined, service_origin


class Stint(NamedTuple):
    """Unbroken work."""

    start: float
    end: float
    run: str | None = None
    reliefs: tuple[float, ...] | None = None
    vacancy: str | None = None
    """If nobody holds the run: a name that stands for its operator, so that the run counts once."""


class DueWork:
    def __init__(self, division: Division) -> None:
        self._zone, self._mapping = division.settings.calendar.zone, division.feeds.schedule
        self._timetable = division.settings.timetable
        folder, wanted = self._mapping.tods, self._mapping.vacant_runs
        self.tods = Tods(division.resolve(folder), self._mapping) if folder else None
        self._counts_vacant = bool(folder) and (
            not division.candidates(OPEN_DUTIES) if wanted is None else wanted
        )
        self.vacant = lru_cache(maxsize=256)(self._vacant)

    @property
    def knows_any(self) -> bool:
        return bool(self.tods or self._default_shift)

    def of(self, employee: str | None, run: str, day: dt.date, *, is_sure: bool) -> list[Stint] | None:
        """None when nothing says. `is_sure` that there was work, as for an absence of just one day."""
        runs = self._runs(employee, run, day, is_sure=is_sure)
        if runs is not None:
            return list(self._stints(runs, day))
        if not self._default_shift:
            return None
        shift = [] if not is_sure and self._is_day_off(day) else self._default_shift
        return [
            Stint(timestamp(self._zone, day, start), timestamp(self._zone, day, end)) for start, end in shift
        ]

    def under(self, span: Span, employee: str | None, run: str, days: list[dt.date]) -> list[Stint]:
        """The scheduled work that a row with its own times speaks of."""
        found: list[Stint] = []
        for day in days if self.tods else ():
            try:
                runs = self._runs(employee, run, day, is_sure=True)
            except InputError:
                continue  # its own times are enough
            if runs == [] and not run:  # the schedule has taken them off the run already
                found += [stint for stint in self.vacant(day) if stint[:2] == span][:1]
            found += [
                each for each in self._stints(runs or [], day) if each.start < span[1] and span[0] < each.end
            ]
        return found

    def _vacant(self, day: dt.date) -> list[Stint]:
        runs = self.tods.vacant(day) if self.tods and self._counts_vacant else []
        return [stint for run in runs for stint in self._stints([run], day)]

    def _runs(
        self, employee: str | None, id_: str, day: dt.date, *, is_sure: bool
    ) -> list[ScheduledRun] | None:
        if self.tods is None:
            return None
        runs = self.tods.of_run(id_, employee, day, is_due=is_sure) if id_ else None
        if runs and len(runs) > 1:
            services = " and ".join(quoted(run.service) for run in runs[:2])
            raise InputError(
                f"on {day} the TODS services {services} both have a run {quoted(id_)}; "
                "name the division's own in services under [schedule] in division.toml"
            )
        held = self.tods.of_employee(employee, day)
        return held if runs is None or (is_sure and held and not runs) else runs

    def _stints(self, runs: list[ScheduledRun], day: dt.date) -> Iterator[Stint]:
        assert self.tods
        origin = service_origin(self._zone, day)
        edges = sorted({edge for run in runs for edge in run.reliefs})
        for start, end in joined([span for run in runs for span in run.work]):
            run = next(run for run in runs if any(opens == start for opens, _ in run.work))
            is_vacant = self._counts_vacant and self.tods.is_vacant(run, day)
            yield Stint(
                origin + start,
                origin + end,
                run.id[:150],
                tuple(origin + edge for edge in edges if start <= edge <= end),
                f"vacant {run.service[:70]}/{run.id[:70]}" if is_vacant else None,
            )

    def _is_day_off(self, day: dt.date) -> bool:
        days_off, service = self._default_days_off, self._timetable.on(day)
        return weekday(day) in days_off or service.runs_as in days_off or not service.scale

    @cached_property
    def _default_shift(self) -> list[Span]:
        return joined([parse_shift(text) for text in self._mapping.default_shift])

    @cached_property
    def _default_days_off(self) -> frozenset[int]:
        name = self._mapping.default_days_off
        return parse_pattern(name).days_off if name else frozenset()
