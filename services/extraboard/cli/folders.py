"""Reads a division folder for a command."""

import datetime as dt
from pathlib import Path

from extraboard.cli.output import progress
from extraboard.cli.rejections import show_rejections
from extraboard.feeds.folder import DivisionFolder, read_division


def read_folder(path: Path) -> DivisionFolder:
    with progress("Reading") as advance:
        folder = read_division(path, dt.datetime.now(dt.UTC), advance)
    show_rejections("absences", folder, listed_by="`extraboard inspect`")
    return folder
