"""A synthetic division: a board of reserves, and the absences that it faces. See docs/forecast.md."""

import csv
import datetime as dt
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from extraboard.domain.calendar import days_between, weekday
from extraboard.domain.patterns import STANDARD_PATTERNS, parse_pattern
from extraboard.domain.periods import minutes_by_half_hour
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Settings
from extraboard.domain.workload import Piece, Workload, workloads
from extraboard.planning.forecast.history import Floats, PastDay

HOUR, DAY = 3600, 86_400
ABSENT_PER_RESERVE = 0.56
LOADS = (0.60, 1.03, 0.97, 0.97, 0.98, 1.05, 0.66)
PERSISTENCE, DAILY_NOISE = 0.95, 0.05
FLU_DAYS, FLU_RISE = 21, 0.4
RESERVE_ABSENCE, RESERVE_LEAVE = 0.10, 0.02
SPLIT_SHARE = 0.27
_OPERATORS_PER_RESERVE = 8
_APPEAL = (2.2, 0.0, 0.1, 0.4, 0.9, 2.0, 4.2)
"""Of the standard patterns, Sun-Mon to Sat-Sun."""
_CURRENT_PATTERNS = (
    "Sat-Sun",
    "Sun-Mon",
    "Fri-Sat",
    "Tue-Wed",
    "Sat-Sun",
    "Wed-Thu",
    "Sat-Sun",
    "Mon-Tue",
    "Thu-Fri",
)


class AbsenceRow(NamedTuple):
    """A row of absences.csv."""

    id: str
    employee: str
    role: str
    start: dt.datetime
    end: dt.datetime
    declared_at: dt.datetime

    @property
    def run(self) -> str:
        """Each regular operator holds one, numbered after them."""
        return "" if self.role == "reserve" else str(100 + int(self.employee[1:]))


@dataclass(frozen=True)
class World:
    """The same arguments give the same world."""

    board: int
    first_day: dt.date
    last_day: dt.date
    first_horizon: dt.date
    """Until then reserves work their current patterns."""
    moving: bool = True
    seed: int = 0
    name: str = "Synthetic division"
    timezone: str = "America/Los_Angeles"
    rise_from: dt.date | None = None
    rise: float = 0.3
    """How much more often regular operators are absent from `rise_from` on."""

    @cached_property
    def settings(self) -> Settings:
        name = self.name if "synthetic" in self.name.lower() else f"{self.name} (synthetic)"
        return Settings(name=name, timezone=self.timezone, first_horizon=self.first_horizon)

    @cached_property
    def dates(self) -> list[dt.date]:
        return days_between(self.first_day, self.last_day)

    @cached_property
    def roster(self) -> tuple[Reserve, ...]:
        rng = self._rng(1)
        seniority = rng.permutation(self.board) + 1
        rankings = np.argsort(-(np.array(_APPEAL) + 0.8 * rng.gumbel(size=(self.board, 7))))
        return tuple(
            Reserve(
                id=f"R{index + 1:03}",
                seniority=int(seniority[index]),
                current_pattern=_CURRENT_PATTERNS[index % len(_CURRENT_PATTERNS)],
                choices=tuple(STANDARD_PATTERNS[place] for place in rankings[index]),
            )
            for index in range(self.board)
        )

    @cached_property
    def rates(self) -> Floats:
        """The mean number of regular operators absent on each day."""
        rates: Floats = (
            ABSENT_PER_RESERVE * self.board * np.array([LOADS[weekday(date)] for date in self.dates])
        )
        if self.moving:
            rates *= np.exp(self._levels()) * self._flu()
        if self.rise_from:
            rates[np.array(self.dates) >= self.rise_from] *= 1 + self.rise
        return rates

    @cached_property
    def pieces(self) -> list[Piece]:
        return [*self._operators_absences(), *self._reserves_absences()]

    @cached_property
    def workloads(self) -> dict[dt.date, Workload]:
        touched = workloads(self.settings.calendar, self.pieces, self.settings.duties.guarantee_hours)
        return {date: touched.get(date, Workload()) for date in self.dates}

    @cached_property
    def history(self) -> list[PastDay]:
        """Every day, without going through files or events."""
        calendar = self.settings.calendar
        return [
            PastDay(
                date,
                minutes_by_half_hour(calendar, date, day.open_spans),
                day.known_duties,
                day.open_minutes_by_notice,
            )
            for date, day in self.workloads.items()
        ]

    def absences(self) -> Iterator[AbsenceRow]:
        """In order of start."""
        zone = self.settings.calendar.zone
        for number, piece in enumerate(sorted(self.pieces), 1):
            times = (dt.datetime.fromtimestamp(seconds, zone) for seconds in piece[:3])
            yield AbsenceRow(
                f"A{number:06}", str(piece.employee), "reserve" if piece.reserve else "regular", *times
            )

    def _rng(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, *purpose])

    def _levels(self) -> Floats:
        levels = self._rng(2).normal(0, DAILY_NOISE, len(self.dates))
        levels[0] /= np.sqrt(1 - PERSISTENCE**2)
        for day in range(1, len(levels)):
            levels[day] += PERSISTENCE * levels[day - 1]
        return levels

    def _flu(self) -> Floats:
        """Each year's wave begins in January or February."""
        years = range(self.first_day.year, self.last_day.year + 1)
        begins = {year: 1 + int(self._rng(3, year).integers(59)) for year in years}
        into_wave = np.array([date.timetuple().tm_yday - begins[date.year] for date in self.dates])
        return np.where((into_wave >= 0) & (into_wave < FLU_DAYS), 1 + FLU_RISE, 1.0)

    @cached_property
    def _midnights(self) -> Floats:
        """Three hours before each operating day starts, which is after any change of the clocks."""
        return np.array([self.settings.calendar.start_of(date).timestamp() - 3 * HOUR for date in self.dates])

    def _operators_absences(self) -> Iterator[Piece]:
        rng = self._rng(4)
        counts = rng.poisson(self.rates)
        operators = max(_OPERATORS_PER_RESERVE * self.board, int(counts.max()))
        who = np.concatenate([rng.choice(operators, count, replace=False) for count in counts]) + 1
        offsets, split = _runs(rng, len(who))
        times = np.repeat(self._midnights, counts)[:, None] + offsets
        declared = times[:, 0] - _notices(rng, len(who))
        for number, in_two, at, run in zip(
            who.tolist(), split, declared.tolist(), times.tolist(), strict=True
        ):
            for start, end in (run[:2], run[2:]) if in_two else (run[::3],):
                yield Piece(start, end, at, f"E{number:04}")

    def _reserves_absences(self) -> Iterator[Piece]:
        """Weeks of leave and single days. No markup is known here, so some later ones fall on days off."""
        rng, weekdays = self._rng(5), np.array([weekday(date) for date in self.dates])
        week = np.cumsum(weekdays == 0)
        planned = np.array(self.dates) >= self.first_horizon
        for reserve in self.roster:
            leave = (rng.random(week[-1] + 1) < RESERVE_LEAVE)[week]
            sudden = rng.random(len(week)) < (RESERVE_ABSENCE - RESERVE_LEAVE) / (1 - RESERVE_LEAVE)
            days_off = sorted(parse_pattern(str(reserve.current_pattern)).days_off)
            absent = (leave | sudden) & (planned | ~np.isin(weekdays, days_off))
            notice = np.where(leave, (35 + weekdays) * DAY, 60 * rng.integers(30, 720, len(week)))
            starts = self._midnights + 8 * HOUR
            for start, declared in zip(
                starts[absent].tolist(), (starts - notice)[absent].tolist(), strict=True
            ):
                yield Piece(start, start + 8 * HOUR, declared, reserve.id, reserve=True)


def _runs(rng: np.random.Generator, count: int) -> tuple[Floats, list[bool]]:
    """Seconds from midnight to each run's start, pause, return and end; and whether it has that pause."""
    split = rng.random(count) < SPLIT_SHARE
    early_midday_late = rng.choice([5.5, 11.5, 15.0], count, p=[0.42, 0.23, 0.35])
    start = np.where(split, 6.25, early_midday_late) + rng.uniform(-1.25, 1.25, count)
    work, before = rng.uniform(7.25, 8.75, count), rng.uniform(3, 4.5, count)
    pause = split * rng.uniform(2.5, 3.5, count)
    hours = start[:, None] + np.column_stack([np.zeros(count), before, before + pause, work + pause])
    return np.rint(hours * 60) * 60, split.tolist()


def _notices(rng: np.random.Generator, count: int) -> Floats:
    """Seconds. A fifth are declared a month ahead, a tenth 2 to 14 days ahead, and the rest within a day."""
    kind = rng.choice(3, count, p=[0.2, 0.1, 0.7])
    days = rng.uniform(np.array([30, 2, 0])[kind], np.array([31, 14, 1])[kind])
    return np.rint(days * DAY / 60) * 60


def write_division(
    folder: Path, world: World, declared_by: dt.datetime | None = None, *, with_runs: bool = False
) -> None:
    """Writes a division folder, leaving out the absences that are declared after `declared_by`."""
    folder.mkdir(parents=True, exist_ok=True)
    settings = world.settings
    (folder / "division.toml").write_text(
        f"name = {json.dumps(settings.name, ensure_ascii=False)}\n"
        f'timezone = "{settings.timezone}"\nfirst_horizon = {settings.first_horizon}\n',
        encoding="utf-8",
    )
    with (folder / "reserves.csv").open("w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        rows.writerow(["id", "seniority", "current_pattern", *(f"choice_{place}" for place in range(1, 8))])
        rows.writerows(
            [each.id, each.seniority, each.current_pattern, *each.choices] for each in world.roster
        )
    with (folder / "absences.csv").open("w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        rows.writerow([*AbsenceRow._fields, *["run"] * with_runs])
        for absence in world.absences():
            if declared_by is None or absence.declared_at <= declared_by:
                times = (time.isoformat(timespec="minutes") for time in absence[3:])
                rows.writerow([*absence[:3], *times, *[absence.run] * with_runs])
