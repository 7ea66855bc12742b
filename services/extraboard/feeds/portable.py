"""Carries a division's mappings and schedule to the console, so that uploads read as its own files do."""

import base64
import csv
import io
import json
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from extraboard.domain.patterns import DAY_NAMES
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Settings
from extraboard.events.mappings import MappingUpdated
from extraboard.feeds.division import Division
from extraboard.feeds.layouts import OPEN_DUTIES
from extraboard.feeds.mapping import Feeds
from extraboard.feeds.tods.files import read_rows

_WEEK = f"start_date end_date {' '.join(DAY_NAMES).lower()} tods_delete"
_DATES = "date exception_type tods_delete"
# Nothing leaves the folder but these and `service_id`: an export may carry names and notes.
_TODS_COLUMNS = {
    "run_events": "run_id event_type start_time end_time",
    "employee_run_dates": "employee_id date run_id",
    "calendar": _WEEK,
    "calendar_supplement": _WEEK,
    "calendar_dates": _DATES,
    "calendar_dates_supplement": _DATES,
}
_CHARACTERS_A_PART = 500_000


class ReaderSetup(NamedTuple):
    """What the live system has on record for reading a division's files."""

    mapping: Sequence[MappingUpdated] = ()
    roster: tuple[Reserve, ...] | None = None


def pack_mapping(division: Division) -> list[MappingUpdated]:
    """Sources stay behind, since a URL may hold a token."""
    feeds = division.feeds
    wanted = {"absences": {"file"}, "reserves": {"file"}, "schedule": {"tods"}}
    tables = {
        name: getattr(feeds, name).model_dump(mode="json", exclude=paths, exclude_defaults=True)
        for name, paths in wanted.items()
    }
    tods = _packed(division.resolve(feeds.schedule.tods)) if feeds.schedule.tods else ""
    if tods:
        tables["schedule"].setdefault("vacant_runs", not division.candidates(OPEN_DUTIES))
    tables = {name: table for name, table in tables.items() if table}
    starts = range(0, len(tods) or 1, _CHARACTERS_A_PART)
    return [
        MappingUpdated(
            division=division.id,
            tables=tables,
            tods=tods[start : start + _CHARACTERS_A_PART],
            part=part,
            parts=len(starts),
        )
        for part, start in enumerate(starts, 1)
    ]


@contextmanager
def unpacked(id_: str, settings: Settings, parts: Sequence[MappingUpdated]) -> Iterator[Division]:
    """Its folder holds the schedule alone, and lasts as long as the block. No parts give no mapping."""
    feeds = Feeds.model_validate(parts[0].tables if parts else {})
    with TemporaryDirectory(prefix="extraboard-") as folder:
        if packed := "".join(part.tods for part in parts):
            texts = json.loads(zlib.decompress(base64.b64decode(packed)))
            for name in _TODS_COLUMNS.keys() & texts.keys():
                Path(folder, f"{name}.txt").write_text(texts[name], encoding="utf-8")
        schedule = feeds.schedule.model_copy(update={"tods": "." if packed else None})
        yield Division(id_, settings, feeds.model_copy(update={"schedule": schedule}), Path(folder))


def _packed(folder: Path) -> str:
    texts = {}
    for name, columns in _TODS_COLUMNS.items():
        if (folder / f"{name}.txt").exists():
            text = io.StringIO()
            header = ["service_id", *columns.split()]
            writer = csv.DictWriter(text, header, extrasaction="ignore", lineterminator="\n")
            writer.writeheader()
            writer.writerows(read_rows(folder, name, "service_id", dict, columns))
            texts[name] = text.getvalue()
    return base64.b64encode(zlib.compress(json.dumps(texts).encode())).decode()
