"""A folder's settings, its files other than the absences, and its sources."""

from dataclasses import dataclass
from pathlib import Path

from extraboard.domain.errors import InputError
from extraboard.feeds.absences.reading import AbsenceReader
from extraboard.feeds.contents import BESIDE_ABSENCES, Contents
from extraboard.feeds.division import SETTINGS_FILE, Division, load_division
from extraboard.feeds.following.sources import FeedSource
from extraboard.feeds.following.watching import OwnFile, Stamp, WatchedFolder, stamps_of
from extraboard.feeds.mapping import LiveSource
from extraboard.runtime import timekeeping


@dataclass(frozen=True)
class Setup:
    contents: Contents
    reader: AbsenceReader
    sources: list[FeedSource]
    """The folder's own absence file comes first."""
    recipe: str
    """Whatever bears on how an absence is read."""
    stamps: dict[Path, Stamp]

    @property
    def division(self) -> Division:
        return self.contents.division

    def present_stamps(self) -> dict[Path, Stamp]:
        return stamps_of([self.division.folder / SETTINGS_FILE, *_files_named(self.division)])


def read_setup(folder: Path) -> Setup:
    """Each file is stamped before it is read, so that an edit in between is noticed."""
    stamps = stamps_of([folder / SETTINGS_FILE])
    division = load_division(folder)
    stamps |= stamps_of(_files_named(division))
    contents, feeds = Contents(division, timekeeping.now()), division.feeds
    contents.add_board()
    roster = feeds.absences.reserves_from_roster and [each.id for each in contents.reserves or ()]
    schedule = list(stamps_of(_schedule_files(division)).values())
    recipe = repr((feeds.absences, feeds.schedule, division.settings.calendar, roster, schedule))
    return Setup(contents, contents.reader(), _sources(division), recipe, stamps)


def _sources(division: Division) -> list[FeedSource]:
    sources: list[FeedSource] = [OwnFile(division)]
    for number, settings in enumerate(division.feeds.sources):
        try:
            source = _source(settings, division)
            if any(each.key == source.key for each in sources):
                raise InputError("it is listed twice")
        except InputError as error:
            raise InputError(f"{division.folder / SETTINGS_FILE}: sources[{number}]: {error}") from None
        sources.append(source)
    return sources


def _source(settings: LiveSource, division: Division) -> FeedSource:
    if settings.url:
        from extraboard.feeds.following.polling import PolledUrl

        return PolledUrl(settings)
    if settings.topic:
        from extraboard.feeds.following.topic import AgencyTopic

        return AgencyTopic(settings)
    return WatchedFolder(settings, division)


def _schedule_files(division: Division) -> list[Path]:
    tods = division.feeds.schedule.tods
    return list(division.resolve(tods).glob("*.txt")) if tods else []


def _files_named(division: Division) -> list[Path]:
    beside = [path for layout in BESIDE_ABSENCES for path in division.candidates(layout)]
    return beside + _schedule_files(division)
