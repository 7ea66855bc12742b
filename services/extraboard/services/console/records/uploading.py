"""Reads an upload as the division's own files are read."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from extraboard.domain.errors import InputError
from extraboard.domain.roster import Reserve
from extraboard.feeds.contents import Contents
from extraboard.feeds.division import SETTINGS_FILE, Division
from extraboard.feeds.layouts import ABSENCES, MOST_CHOICES
from extraboard.feeds.mapping import Feeds
from extraboard.feeds.report import Report, Undecided
from extraboard.feeds.tables.header import Layout
from extraboard.feeds.tables.source import Source

_CURES = {
    "date_order": "choose how its dates are written under “Dates”",
    "sheet": "use the “Tab” list",
    "duration_unit": "choose minutes or hours under “Durations”",
    "encoding": "save it as “CSV UTF-8” or as an Excel workbook",
    "planned": "leave it so if the file lists no vacations",
    "reserves_from_roster": "write “reserve” for them in a column named role",
    "only": "delete the other divisions' rows from the file",
    "key": "give such rows one id in a column named id",
    "columns.employee": "head the column of badges “employee”",
    "columns.date": "head the column of dates “date”",
    **{f"columns.choice_{n}": f"head that column “choice_{n}”" for n in range(2, MOST_CHOICES + 1)},
}
_CURES_OF_ABSENCES = {"columns.id": "delete the column of ids"}
_UNMAPPED = (
    "it lacks the columns of the division's export, so it was read by its own header, and the mapping's "
    "filters left nothing out"
)
AFTER_EDITING = "A change to division.toml counts here once the folder is imported again"


@dataclass(frozen=True)
class UploadedFile:
    layout: Layout
    contents: Contents

    @property
    def report(self) -> Report:
        return self.contents.reports[self.layout.kind]


def read_file(
    division: Division,
    layout: Layout,
    source: Source,
    choices: Mapping[str, str | None],
    roster: Sequence[Reserve],
    now: dt.datetime,
) -> UploadedFile:
    """`choices` are the form's, and go over the mapping. A clerk's sheet need not look like the export."""

    def read(by: Division) -> Contents:
        cures = _CURES | (_CURES_OF_ABSENCES if layout is ABSENCES else {})
        contents = Contents(replace(by, cures=cures).choosing(layout, choices), now, tuple(roster))
        contents.add(layout, source)
        return contents

    try:
        return UploadedFile(layout, read(division))
    except Undecided:
        raise
    except InputError as error:
        misfit = str(error)
    if (plain := _without_names(division, layout)) != division:
        try:
            file = UploadedFile(layout, read(plain))
            if file.report.records.accepted:
                file.report.warn(_UNMAPPED)
                return file
        except Undecided:
            raise
        except InputError:
            pass  # the mapping's own complaint says more
    raise InputError(f"{misfit}. {AFTER_EDITING}" if SETTINGS_FILE in misfit else misfit)


def _without_names(division: Division, layout: Layout) -> Division:
    """Without the settings that name columns of the division's export."""
    mapping = division.mapping(layout)
    defaults = getattr(Feeds(), layout.kind).model_dump(include={"columns", *mapping.named_columns()})
    feeds = division.feeds.model_copy(update={layout.kind: mapping.model_copy(update=defaults)})
    return replace(division, feeds=feeds)
