"""Reads an upload as the division's own files are read."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from extraboard.domain.errors import InputError
from extraboard.domain.roster import Reserve
from extraboard.feeds.contents import Contents
from extraboard.feeds.division import Division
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
}


@dataclass(frozen=True)
class UploadedFile:
    layout: Layout
    contents: Contents
    misfit: str | None = None
    """Why the division's mapping could not read it, if it was read by its own header instead."""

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
        contents = Contents(replace(by, cures=_CURES).choosing(layout, choices), now, tuple(roster))
        contents.add(layout, source)
        return contents

    try:
        return UploadedFile(layout, read(division))
    except Undecided:
        raise
    except InputError as misfit:
        mapping = division.mapping(layout)
        if not mapping.columns and not any(mapping.named_columns().values()):
            raise
        unnamed = getattr(Feeds(), layout.kind).model_dump(include={"columns", *mapping.named_columns()})
        feeds = division.feeds.model_copy(update={layout.kind: mapping.model_copy(update=unnamed)})
        try:
            contents = read(replace(division, feeds=feeds))
        except Undecided:
            raise
        except InputError:
            raise misfit from None
        if not contents.reports[layout.kind].records.accepted:
            raise
        return UploadedFile(layout, contents, str(misfit))
