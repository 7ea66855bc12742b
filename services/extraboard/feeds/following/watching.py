"""A watched folder, or the division folder's own absence file."""

from collections.abc import Iterable
from contextlib import suppress
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

from extraboard.domain.errors import InputError
from extraboard.feeds.division import Division
from extraboard.feeds.following import deliveries
from extraboard.feeds.following.arrivals import Arrival
from extraboard.feeds.following.sources import FeedSource
from extraboard.feeds.following.visit import Visit
from extraboard.feeds.layouts import ABSENCES
from extraboard.feeds.limits import MOST_SNAPSHOT_BYTES
from extraboard.feeds.mapping import LiveSource
from extraboard.feeds.tables.source import read_whole

_SETTLED_SECONDS = 2
_NOT_DELIVERIES = (".*", "~*", "*~", "*.tmp", "*.part", "*.partial", "*.filepart", "*.crdownload")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")
_UNREADABLE = " unreadable"


class Stamp(NamedTuple):
    modified: float
    size: int

    def is_settled(self, now: float) -> bool:
        """A file that has just changed may still be growing."""
        return abs(now - self.modified) >= _SETTLED_SECONDS

    def __str__(self) -> str:
        return f"{self.modified} {self.size}"


def stamps_of(paths: Iterable[Path]) -> dict[Path, Stamp]:
    """The oldest first."""
    found = []
    for path in paths:
        with suppress(FileNotFoundError):
            status = path.stat()
            found.append((Stamp(status.st_mtime, status.st_size), path))
    return {path: stamp for stamp, path in sorted(found)}


class WatchedFolder(FeedSource):
    is_history = False

    def __init__(self, source: LiveSource, division: Division) -> None:
        self._folder = division.resolve(source.folder or "")
        super().__init__(source, str(self._folder), f"folder {source.folder} {source.files}")
        if not self._folder.is_dir():
            raise InputError(f"folder: there is no folder {self._folder}")

    def files(self, division: Division) -> list[Path]:
        return [
            path
            for path in self._folder.iterdir()
            if fnmatch(name := path.name.lower(), self.settings.files.lower())
            and not any(fnmatch(name, pattern) for pattern in _NOT_DELIVERIES + _SYSTEM_FILES)
            and path.is_file()
        ]

    def look(self, visit: Visit, *, afresh: bool) -> bool:
        """One file a visit, in the order in which they were written."""
        stamps, now = stamps_of(self.files(visit.division)), visit.now.timestamp()
        names = [path.name for path in stamps]
        marks = {name: visit.state.marks[name] for name in names if name in visit.state.marks}
        if afresh:
            marks = {n: mark for n, mark in marks.items() if n != names[-1] and _UNREADABLE not in mark}
        visit.state.marks = marks
        for path, stamp in stamps.items():
            if marks.get(path.name, "").removesuffix(_UNREADABLE) == str(stamp):
                continue
            if stamp.is_settled(now):
                self._take(visit, path, stamp)
            return True
        return False

    def _take(self, visit: Visit, path: Path, stamp: Stamp) -> None:
        try:
            content = read_whole(path, MOST_SNAPSHOT_BYTES)
            if stamps_of([path]).get(path) == stamp:
                written = min(stamp.modified, visit.now.timestamp())
                deliveries.take(visit, self.settings, Arrival(str(path), content, written, self.is_history))
                visit.state.marks[path.name] = str(stamp)
        except InputError as error:
            deliveries.refuse(visit, error)
            visit.state.marks[path.name] = f"{stamp}{_UNREADABLE}"


class OwnFile(WatchedFolder):
    is_history = True

    def __init__(self, division: Division) -> None:
        FeedSource.__init__(self, LiveSource(folder="."), str(division.folder), "absence file")

    def files(self, division: Division) -> list[Path]:
        path = division.file(ABSENCES)
        return [path] if path else []
