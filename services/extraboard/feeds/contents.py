"""Everything that a division's files hold, each file read once."""

import datetime as dt
from dataclasses import dataclass, field
from pathlib import Path

from extraboard.domain.errors import InputError
from extraboard.domain.roster import Reserve
from extraboard.events.absences import CancellationsReported, VacanciesListed
from extraboard.events.lineups import PinsListed
from extraboard.events.triggers import MarkupPosted, SignupPosted
from extraboard.feeds import layouts
from extraboard.feeds.absences.reading import AbsenceReader, Reading
from extraboard.feeds.daily import read_cancellations, read_vacancies
from extraboard.feeds.division import Division
from extraboard.feeds.finishes import Finish, read_finishes
from extraboard.feeds.pins import read_pins
from extraboard.feeds.posted import read_posted
from extraboard.feeds.report import Report
from extraboard.feeds.reserves import read_reserves
from extraboard.feeds.signup import read_signups
from extraboard.feeds.tables.header import Layout
from extraboard.feeds.tables.source import Source
from extraboard.feeds.tables.table import Progress

BESIDE_ABSENCES = (
    layouts.RESERVES,
    layouts.OPEN_DUTIES,
    layouts.CANCELLATIONS,
    layouts.POSTED_MARKUPS,
    layouts.SIGNUP,
    layouts.PINS,
)


@dataclass
class Contents:
    division: Division
    now: dt.datetime
    reserves: tuple[Reserve, ...] | None = None
    absences: Reading | None = None
    vacancies: VacanciesListed | None = None
    cancellations: CancellationsReported | None = None
    posted: list[MarkupPosted] = field(default_factory=list)
    signups: list[SignupPosted] = field(default_factory=list)
    pins: PinsListed | None = None
    finishes: list[Finish] = field(default_factory=list)
    reports: dict[str, Report] = field(default_factory=dict)
    """By kind of file."""
    paths: dict[str, Path] = field(default_factory=dict)

    def add_files(self, *kinds: Layout, progress: Progress | None = None) -> None:
        """Those of these kinds that are in the folder. The roster must come before the absences."""
        for layout in kinds:
            if path := self.division.file(layout):
                self.paths[layout.kind] = path
                self.add(layout, Source.of_path(path), progress).check_usable()

    def add_board(self) -> None:
        """All but the absences."""
        self.add_files(*BESIDE_ABSENCES)
        if self.reserves is None:
            raise InputError(
                f"{self.division.folder} has no reserves.csv; list the reserves there, under the header id"
            )

    def add(self, layout: Layout, source: Source, progress: Progress | None = None) -> Report:
        division = self.division
        table = division.open(layout, source)
        match layout:
            case layouts.ABSENCES:
                own = [path.resolve() for path in division.candidates(layout)] if source.path else []
                is_own = source.path is not None and source.path.resolve() in own
                self.absences = self.reader().read(table, self.now, progress, is_own=is_own)
            case layouts.RESERVES:
                self.reserves = read_reserves(table, division.settings)
            case layouts.OPEN_DUTIES:
                self.vacancies = read_vacancies(table, division)
            case layouts.CANCELLATIONS:
                self.cancellations = read_cancellations(table, division, self.now)
            case layouts.POSTED_MARKUPS:
                self.posted = read_posted(table, division)
            case layouts.SIGNUP:
                self.signups = read_signups(table, division, self.reserves)
            case layouts.PINS:
                self.pins = read_pins(table, division, self.reserves)
            case layouts.FINISHES:
                self.finishes = read_finishes(table, division, self.reserves)
        report = self.reports[layout.kind] = table.report
        has_filters = table.mapping.only or table.mapping.skip
        if has_filters and report.records.filtered and not report.records.accepted:
            report.warn(
                f"its filters left no row; check only and skip under [{layout.kind}] in division.toml"
            )
        return report

    def reader(self) -> AbsenceReader:
        return AbsenceReader(self.division, self.reserves or ())


def read_contents(division: Division, now: dt.datetime, progress: Progress | None = None) -> Contents:
    contents = Contents(division, now)
    contents.add_board()
    contents.add_files(layouts.ABSENCES, progress=progress)
    return contents
