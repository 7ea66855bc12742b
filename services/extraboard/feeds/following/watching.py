"""A watched folder, or the division folder's own absence file."""

import math
from collections.abc import Iterable
from contextlib import suppress
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

from extraboard.domain.errors import InputError
from extraboard.domain.records.delivery import FOLDER, Delivery
from extraboard.feeds.division import Division
from extraboard.feeds.following import deliveries, unknown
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
_UNREADABLE, _AGAIN = " unreadable", " to be read again"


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
    kind = "followed"
    is_history = False
    _missing_since = math.inf

    def __init__(self, source: LiveSource, division: Division) -> None:
        self._folder = division.resolve(source.folder or "")
        super().__init__(
            source,
            str(self._folder),
            f"folder {source.folder} {source.files}",
            f"{source.folder}/{source.files}",
        )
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

    def look(self, visit: Visit) -> bool:
        """One file a visit, in the order in which they were written."""
        stamps, now = stamps_of(self.files(visit.division)), visit.now.timestamp()
        names = [path.name for path in stamps]
        before = visit.state.marks
        if before and not stamps and (cure := self._cure_for_loss()):
            return self._miss(visit, next(iter(before)), cure)
        self._missing_since = math.inf
        for name in sorted(before.keys() - set(names)):
            unknown.take_back(visit, name)
        marks = visit.state.marks = {name: before[name] for name in names if name in before}
        for name in names if visit.is_afresh else ():
            if name in marks and (
                name == names[-1] or name in visit.state.owed or _UNREADABLE in marks[name]
            ):
                marks[name] = marks[name].removesuffix(_UNREADABLE).removesuffix(_AGAIN) + _AGAIN
        for path, stamp in stamps.items():
            if marks.get(path.name, "").removesuffix(_UNREADABLE) == str(stamp):
                continue
            if stamp.is_settled(now):
                self._take(visit, path, stamp, is_latest=path.name == names[-1])
            return True
        return False

    def _take(self, visit: Visit, path: Path, stamp: Stamp, *, is_latest: bool) -> None:
        marks, written = visit.state.marks, min(stamp.modified, visit.now.timestamp())
        is_reread = marks.get(path.name) == f"{stamp}{_AGAIN}"
        visit.is_afresh = marks.get(path.name, "").endswith(_AGAIN)  # the file may not have settled then
        try:
            content = read_whole(path, MOST_SNAPSHOT_BYTES)
            if stamps_of([path]).get(path) == stamp:
                arrival = Arrival(str(path), path.name, content, written, self.is_history, is_reread)
                deliveries.take(visit, self.settings, arrival)
                marks[path.name] = str(stamp)
        except InputError as error:
            if is_latest or not is_reread:  # otherwise it is old news
                deliveries.refuse(visit, path.name, written, error)
            marks[path.name] = f"{stamp}{_UNREADABLE}"

    def _cure_for_loss(self) -> str | None:
        """Files that match a pattern may be cleared away once they are read. One named outright may not."""
        return None if set(self.settings.files) & set("*?[") else "Put it back"

    def _miss(self, visit: Visit, name: str, cure: str) -> bool:
        """Some programs save a file by deleting it first."""
        now = visit.now.timestamp()
        self._missing_since = min(self._missing_since, now)
        if now - self._missing_since < _SETTLED_SECONDS:
            return True
        visit.state.marks = {}
        fault = f"{self._folder / name} is gone, and what it held still counts. {cure}"
        unknown.doubt(visit, Delivery(**visit.label(name), fault=fault[-2000:]), visit.today)
        return False


class OwnFile(WatchedFolder):
    is_history = True
    _was_read = False

    def __init__(self, division: Division) -> None:
        self._folder = division.folder
        FeedSource.__init__(self, LiveSource(folder="."), str(division.folder), "absence file", FOLDER)

    def look(self, visit: Visit) -> bool:
        self._was_read = bool(visit.state.content)
        return super().look(visit)

    def files(self, division: Division) -> list[Path]:
        if self._was_read and not any(path.exists() for path in division.candidates(ABSENCES)):
            return []
        path = division.file(ABSENCES)
        return [path] if path else []

    def _cure_for_loss(self) -> str:
        return "Put it back, or save it with only its header to withdraw its absences"
