"""Reads a file that comes without its folder. A clerk's sheet need not look like the division's export."""

import datetime as dt
from dataclasses import replace

from extraboard.domain.errors import InputError
from extraboard.domain.roster import Reserve
from extraboard.feeds.contents import Contents
from extraboard.feeds.division import SETTINGS_FILE, Division
from extraboard.feeds.mapping import Feeds
from extraboard.feeds.report import Undecided
from extraboard.feeds.tables.header import Layout
from extraboard.feeds.tables.source import Source
from extraboard.feeds.tables.table import Progress

AFTER_EDITING = "A change to division.toml counts here once the folder is imported again"
_UNMAPPED = (
    "it lacks the columns of the division's export, so it was read by its own header, and the mapping's "
    "filters left nothing out"
)


def read_single(
    division: Division,
    layout: Layout,
    source: Source,
    roster: tuple[Reserve, ...] | None,
    now: dt.datetime,
    progress: Progress | None = None,
) -> Contents:
    """By the division's mapping, or else by the file's own header."""
    try:
        (contents := Contents(division, now, roster)).add(layout, source, progress)
        return contents
    except Undecided:
        raise
    except InputError as error:
        misfit = str(error)
    if (plain := _without_names(division, layout)) != division:
        try:
            report = (contents := Contents(plain, now, roster)).add(layout, source, progress)
            if report.records.accepted:
                report.warn(_UNMAPPED)
                return contents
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
