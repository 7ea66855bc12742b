"""A division folder: its settings and every file in it."""

import datetime as dt
from dataclasses import dataclass, field, replace
from pathlib import Path

from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import Stretch, Stretches
from extraboard.events.absences import (
    AbsenceReported,
    AbsenceRetracted,
    CancellationsReported,
    VacanciesListed,
)
from extraboard.events.lineups import PinsListed
from extraboard.events.triggers import MarkupPosted, SignupPosted
from extraboard.feeds.absences.notices import Notices, notices_of
from extraboard.feeds.contents import read_contents
from extraboard.feeds.division import load_division
from extraboard.feeds.finishes import Finish
from extraboard.feeds.layouts import ABSENCES, FINISHES
from extraboard.feeds.report import Records, Rejection, Report
from extraboard.feeds.tables.table import Progress


@dataclass(frozen=True)
class DivisionFolder:
    id: str
    settings: Settings
    reserves: tuple[Reserve, ...]
    absences: list[AbsenceReported]
    """By start. With the earlier revisions of what stands, so that each cutoff sees what was known then."""
    standing: list[AbsenceReported]
    records: Records
    """Of the absence file, like `rejected`. The other files' rejections are among the warnings."""
    rejected: list[Rejection]
    warnings: list[str]
    vacancies: VacanciesListed | None
    cancellations: CancellationsReported | None
    posted: list[MarkupPosted]
    covered: Stretch | None
    """The first and last operating day for which the absences are complete."""
    withdrawals: list[AbsenceReported | AbsenceRetracted] = field(default_factory=list)
    """Work that was open for a time and is no longer: its reports and their retractions."""
    coverage: Stretches = ()
    """The same days as `covered`, less any long gaps."""
    pins: PinsListed | None = None
    finishes: list[Finish] = field(default_factory=list)
    signups: list[SignupPosted] = field(default_factory=list)

    def under_seniority(self) -> "DivisionFolder":
        rules = self.settings.rules.model_copy(update={"award": "seniority"})
        return replace(self, settings=self.settings.model_copy(update={"rules": rules}))

    def without_lineups(self) -> "DivisionFolder":
        """For whoever needs only markups: lineups take most of the time of playing a day."""
        none = self.settings.lineup.model_copy(update={"method": "none"})
        return replace(self, settings=self.settings.model_copy(update={"lineup": none}))


def read_division(path: Path, now: dt.datetime, progress: Progress | None = None) -> DivisionFolder:
    division = load_division(path)
    contents = read_contents(division, now, progress)
    contents.add_files(FINISHES)
    reading = contents.absences
    notices = notices_of(reading, division.id) if reading else Notices()
    report = contents.reports.pop(ABSENCES.kind, Report(ABSENCES.kind))
    others = [
        text for each in contents.reports.values() for text in each.rejections_as_warnings() + each.warnings
    ]
    unknown = (*division.settings.unknown_days, *(reading.unknown_days() if reading else ()))
    return DivisionFolder(
        id=division.id,
        settings=division.settings.model_copy(update={"unknown_days": unknown}),
        reserves=contents.reserves or (),
        absences=notices.reports,
        standing=notices.standing,
        records=report.records,
        rejected=report.rejected,
        warnings=report.warnings + others,
        vacancies=contents.vacancies,
        cancellations=contents.cancellations,
        posted=contents.posted,
        covered=reading.covered() if reading else None,
        withdrawals=notices.withdrawals,
        coverage=reading.coverage() if reading else (),
        pins=contents.pins,
        finishes=contents.finishes,
        signups=contents.signups,
    )
