"""A division as its `division.toml` describes it, and where its files are."""

import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from extraboard.domain.errors import InputError, describe
from extraboard.domain.record import Id, Record
from extraboard.domain.settings import Settings
from extraboard.feeds.layouts import LAYOUTS
from extraboard.feeds.limits import MOST_SETTINGS_BYTES
from extraboard.feeds.mapping import Feeds, FileMapping
from extraboard.feeds.tables.cells import word
from extraboard.feeds.tables.encodings import encoding_of
from extraboard.feeds.tables.header import Layout
from extraboard.feeds.tables.opening import open_table
from extraboard.feeds.tables.source import Source, read_whole
from extraboard.feeds.tables.table import Table

SETTINGS_FILE = "division.toml"
_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".json", ".jsonl", ".ndjson")


@dataclass(frozen=True)
class Division:
    id: str
    settings: Settings
    feeds: Feeds = field(default_factory=Feeds)
    folder: Path = Path()
    cures: Mapping[str, str] = field(default_factory=dict)
    """By setting: what messages tell the user to do about it, where division.toml is not the nearest way."""

    def mapping(self, layout: Layout) -> FileMapping:
        mapping: FileMapping = getattr(self.feeds, layout.kind)
        return mapping

    def open(self, layout: Layout, source: Source) -> Table:
        return open_table(source, layout, self.mapping(layout), self.cures)

    def choosing(self, layout: Layout, choices: Mapping[str, str | None]) -> "Division":
        """With a form's or a command's settings over those of the mapping. Empty ones are left out."""
        mapping = self.mapping(layout)
        made = {setting: value for setting, value in choices.items() if value}
        try:
            chosen = mapping.model_validate(dict(mapping) | made)
        except ValidationError as error:
            raise InputError(describe(error)) from None
        return replace(self, feeds=self.feeds.model_copy(update={layout.kind: chosen}))

    def resolve(self, path: str) -> Path:
        """Paths in the settings count from the folder."""
        return self.folder / Path(path).expanduser()

    def candidates(self, layout: Layout) -> list[Path]:
        """The file that the mapping names, or else those named for its kind, with any usual ending."""
        if name := self.mapping(layout).file:
            return [self.resolve(name)]
        return [
            path
            for path in sorted(self.folder.iterdir())
            if word(path.stem) == word(layout.kind)
            and path.suffix.lower() in _ENDINGS
            and not path.name.startswith((".", "~"))  # Excel's lock file, or a Mac's resource fork
        ]

    def file(self, layout: Layout) -> Path | None:
        found = self.candidates(layout)
        if (name := self.mapping(layout).file) and not found[0].exists():
            raise InputError(f"{self.folder / SETTINGS_FILE}: {layout.kind}.file: there is no {name!r}")
        if len(found) > 1:
            raise InputError(
                f"{self.folder} has both {found[0].name} and {found[1].name}; "
                f"remove one, or set file under [{layout.kind}] in {SETTINGS_FILE}"
            )
        return found[0] if found else None


class _Identity(Record):
    id: Id


def load_division(folder: Path) -> Division:
    path = folder / SETTINGS_FILE
    if not path.is_file():
        lack = "is a file, not a division folder" if folder.is_file() else f"has no {SETTINGS_FILE}"
        lack = lack if folder.exists() else "does not exist"
        raise InputError(f"{folder} {lack}; `extraboard init DIR` writes a division folder")
    source = Source.of_bytes(str(path), read_whole(path, MOST_SETTINGS_BYTES))
    with source.text(encoding_of(source)[0]) as file:
        tables = parse_toml(file.read(), str(path))
    try:
        return division_of({"id": unicodedata.normalize("NFC", folder.resolve().name)} | tables, folder)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def division_of(tables: Mapping[str, Any], folder: Path = Path()) -> Division:
    """From what a `division.toml` holds, with its id."""
    tables = dict(tables)
    name = tables.pop("id")
    mappings = {key: tables.pop(key) for key in Feeds.model_fields if key in tables}
    try:
        identity = _Identity(id=str(name) if type(name) is int else name)
        feeds = Feeds.model_validate(mappings, extra="forbid")
        division = Division(identity.id, Settings.model_validate(tables, extra="forbid"), feeds, folder)
    except ValidationError as error:
        raise InputError(describe(error)) from None
    for layout in LAYOUTS.values():
        if unknown := sorted(set(division.mapping(layout).columns) - set(layout.synonyms)):
            ours = get_close_matches(unknown[0], layout.synonyms, n=1) or list(layout.synonyms)[:12]
            raise InputError(
                f"{layout.kind}.columns.{unknown[0]}: is not one of our columns; "
                f"put ours on the left ({', '.join(ours)}) and the file's on the right"
            )
    return division


def parse_toml(text: str, place: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text.lstrip("\ufeff").replace("\xa0", " "))
    except ValueError as error:
        advice = "text goes in straight quotation marks, and a Windows path in single ones"
        raise InputError(f"{place}: {error}; {advice}") from None
    except RecursionError:
        raise InputError(f"{place} is nested too deeply") from None
