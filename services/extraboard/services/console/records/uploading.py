"""Reads an upload as the division's own files are read."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from extraboard.domain.errors import InputError
from extraboard.domain.roster import Reserve
from extraboard.feeds.contents import Contents
from extraboard.feeds.division import Division
from extraboard.feeds.kinds import kind_by_header
from extraboard.feeds.layouts import ABSENCES, MOST_CHOICES, RESERVES
from extraboard.feeds.report import Report, Undecided
from extraboard.feeds.single_file import read_single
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
    """`choices` are the form's, and go over the mapping."""
    cures = _CURES | (_CURES_OF_ABSENCES if layout is ABSENCES else {})
    chosen = replace(division, cures=cures).choosing(layout, choices)
    try:
        return UploadedFile(layout, read_single(chosen, layout, source, tuple(roster), now))
    except InputError as error:
        is_mistaken = layout is ABSENCES and not isinstance(error, Undecided)
        if is_mistaken and kind_by_header(source, division) is RESERVES:
            raise InputError(
                f"{source.name} looks like a roster; choose Reserves under “The file holds”"
            ) from None
        raise
