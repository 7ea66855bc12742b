"""A division's past, cut into horizons: what was known at each cutoff, and what then happened."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self, get_args

from extraboard.domain.calendar import DAY, cutoff_day, days_between, weekday
from extraboard.domain.declarations import Declaration
from extraboard.domain.errors import NoResult
from extraboard.domain.listing import LEARNED_FROM, NamedPiece
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Generator, Settings
from extraboard.domain.stretches import Stretch, holds, without
from extraboard.domain.workload import Piece, Workload, workloads
from extraboard.events.absences import AbsenceReported, AbsenceRetracted
from extraboard.events.notices import piece_of, precedence_of
from extraboard.events.scenarios import ScenariosPublished
from extraboard.events.shapes import Marker, ShapeUpdated
from extraboard.feeds.folder import DivisionFolder
from extraboard.planning.forecast.history import SHORT_HISTORY
from extraboard.planning.lineup.facts import Facts
from extraboard.replay.lineups.declarations import facts_of
from extraboard.services.absence_ingest.shaping import days_affected, shape_of
from extraboard.services.scenarios.scenario_set import scenario_set
from extraboard.study.world import World

_USUAL_WEEKS = 13


@dataclass(frozen=True)
class Episode:
    """One horizon."""

    start: dt.date
    scenarios: Mapping[Generator, ScenariosPublished]
    """As of the cutoff."""
    usual_hours: Sequence[float]
    """By weekday: the mean of all the work left open in the weeks before the cutoff, holidays aside."""
    realized: Sequence[ShapeUpdated]
    """Its days that have data."""


class LoggedRevision(NamedTuple):
    """One revision of an absence."""

    absence: str
    declared: float
    piece: Piece | None
    """None when it is withdrawn."""
    run: str | None = None
    reliefs: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Logbook:
    division: str
    settings: Settings
    roster: tuple[Reserve, ...]
    entries: Sequence[LoggedRevision]
    """Of two revisions declared at once, the later one here stands."""
    covered: Stretch | None
    vacancies: Mapping[dt.date, int] = field(default_factory=dict)

    @classmethod
    def of_world(cls, world: World) -> Self:
        entries = [
            LoggedRevision(str(number), piece.declared, piece) for number, piece in enumerate(world.pieces)
        ]
        return cls("synthetic", world.settings, world.roster, entries, (world.first_day, world.last_day))

    @classmethod
    def of_folder(cls, folder: DivisionFolder) -> Self:
        notices = sorted([*folder.absences, *folder.withdrawals], key=precedence_of)
        entries = [_entry(said) for said in notices]
        vacancies = folder.vacancies.duties if folder.vacancies else {}
        return cls(folder.id, folder.settings, folder.reserves, entries, folder.covered, vacancies)

    def episodes(self, most: int, generators: Sequence[Generator] = get_args(Generator)) -> list[Episode]:
        """The last horizons that have data and four weeks of it before their cutoff."""
        known = without((self.covered,), self.settings.unknown_days) if self.covered else ()
        days = [day for stretch in known for day in days_between(*stretch)]
        calendar = self.settings.calendar
        starts = sorted({calendar.horizon_of(day) for day in days[SHORT_HISTORY:]})
        starts = [start for start in starts if cutoff_day(start) >= days[SHORT_HISTORY - 1]][-most:]

        if not starts:
            raise NoResult(
                f"{self.division} has {len(days)} days of absences on record. Looking back needs a "
                f"horizon with {SHORT_HISTORY} days before its cutoff; add older absences."
            )
        snapshots, seen = _Snapshots(self), []
        for start in starts:
            cutoff, dates = cutoff_day(start), calendar.days_of(start)
            shapes = snapshots.read(calendar.cutoff(start).timestamp(), dates[-1])
            scenarios = {}
            for generator in generators:
                settings = with_generator(self.settings, generator)
                marker = Marker(division=self.division, revision=0, settings=settings, known_days=known)
                scenarios[generator] = _at_cutoff(marker, shapes, dates)
            seen.append((scenarios, self._usual_hours(shapes, [day for day in days if day <= cutoff])))
        shapes = snapshots.read(float("inf"), dt.date.max)
        return [
            Episode(
                start,
                *before,
                [
                    shapes.get(day) or snapshots.shape(day)
                    for day in calendar.days_of(start)
                    if holds(known, day)
                ],
            )
            for start, before in zip(starts, seen, strict=True)
        ]

    def facts(self, episodes: Sequence[Episode]) -> dict[dt.date, Facts]:
        """What lineups in these horizons are made from."""
        declarations, until = [], dict[str, float]()
        for absence, declared, piece, run, reliefs in sorted(self.entries, key=lambda e: e.declared)[::-1]:
            if piece:
                named = NamedPiece(piece, absence, "", run, reliefs)
                declarations.append(Declaration(named, until.get(absence, float("inf"))))
            until[absence] = declared
        days = episodes[0].start - LEARNED_FROM, episodes[-1].realized[-1].date + DAY
        facts = facts_of(self.settings, declarations[::-1], days)
        return facts | {
            date: facts.get(date, Facts())._replace(open_duties=duties)
            for date, duties in self.vacancies.items()
        }

    def _usual_hours(self, shapes: Mapping[dt.date, ShapeUpdated], past: list[dt.date]) -> list[float]:
        hours: list[list[float]] = [[] for _ in range(7)]
        for day in past[-7 * _USUAL_WEEKS :]:
            if self.settings.service_on(day).holiday:
                continue
            shape = shapes.get(day)
            known = shape.known_duties * self.settings.duties.known_duty_hours if shape else 0
            hours[weekday(day)].append(known + shape.open_minutes / 60 if shape else 0)
        return [sum(own) / max(len(own), 1) for own in hours]


def _at_cutoff(
    marker: Marker, shapes: Mapping[dt.date, ShapeUpdated], dates: Sequence[dt.date]
) -> ScenariosPublished:
    """The horizon's part of the cutoff's daily set. The days before it bear on its level too."""
    cutoff = cutoff_day(dates[0])
    whole = scenario_set(marker, shapes, cutoff, days_between(cutoff + DAY, dates[-1]))
    forecast = whole.forecast and whole.forecast.select(dates)
    return whole.model_copy(update={"days": whole.days[-len(dates) :], "forecast": forecast})


def with_generator(settings: Settings, generator: Generator) -> Settings:
    return settings.model_copy(
        update={"forecast": settings.forecast.model_copy(update={"generator": generator})}
    )


def _entry(said: AbsenceReported | AbsenceRetracted) -> LoggedRevision:
    if isinstance(said, AbsenceRetracted):
        return LoggedRevision(said.id, said.declared_at.timestamp(), None)
    piece = piece_of(said)
    reliefs = None if said.reliefs is None else tuple(at.timestamp() for at in said.reliefs)
    return LoggedRevision(said.id, piece.declared, piece, said.run, reliefs)


class _Snapshots:
    """The days as they looked at ever later moments. A late report or correction shows from its time on."""

    def __init__(self, logbook: Logbook) -> None:
        self._logbook, self._calendar = logbook, logbook.settings.calendar
        self._unread = sorted(logbook.entries, key=lambda entry: entry.declared)[::-1]
        self._standing: dict[str, Piece | None] = {}
        self._touching: dict[dt.date, set[str]] = defaultdict(set)
        self._stale = set(logbook.vacancies)
        self._shapes: dict[dt.date, ShapeUpdated] = {}

    def read(self, moment: float, last_day: dt.date) -> Mapping[dt.date, ShapeUpdated]:
        while self._unread and self._unread[-1].declared < moment:
            absence, _, piece, *_ = self._unread.pop()
            changed = filter(None, [self._standing.get(absence), piece])
            self._standing[absence] = piece
            for day in days_affected(self._calendar, changed):
                self._touching[day].add(absence)
                self._stale.add(day)
        days = {day for day in self._stale if day <= last_day}
        self._stale -= days
        found = workloads(self._calendar, self._pieces(days), self._logbook.settings.duties.guarantee_hours)
        self._shapes.update({day: self.shape(day, found.get(day)) for day in days})
        return self._shapes

    def shape(self, day: dt.date, workload: Workload | None = None) -> ShapeUpdated:
        vacancies = self._logbook.vacancies.get(day, 0)
        return shape_of(self._logbook.division, self._calendar, day, workload or Workload(), vacancies)

    def _pieces(self, days: Iterable[dt.date]) -> list[Piece]:
        absences = {absence for day in days for absence in self._touching[day]}
        return [piece for absence in sorted(absences) if (piece := self._standing[absence])]
