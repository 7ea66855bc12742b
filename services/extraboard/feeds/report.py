"""What became of each row of a file: read = accepted + duplicate + rejected + filtered."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from extraboard.domain.errors import InputError

MOST_REJECTIONS_LISTED = 10_000


@dataclass
class Records:
    read: int = 0
    accepted: int = 0
    duplicate: int = 0
    rejected: int = 0
    filtered: int = 0


class Rejection(NamedTuple):
    row: int
    """The file's line, counted from 1."""
    reason: str


class OpenChoice(NamedTuple):
    """A setting of the mapping that the reader had to guess, or could not, and that a form can ask for."""

    setting: str
    options: tuple[str, ...]


class Refusal(InputError):
    """A fault of the whole file, which rejecting one row would not mend."""


class Undecided(Refusal):
    """The file cannot be read until the choice is made."""

    def __init__(self, message: str, choice: OpenChoice) -> None:
        super().__init__(message)
        self.choice = choice


@dataclass
class Report:
    file: str
    records: Records = field(default_factory=Records)
    rejected: list[Rejection] = field(default_factory=list)
    """The first MOST_REJECTIONS_LISTED of them."""
    warnings: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    """Our name for each column in use, and the file's."""
    ignored: list[str] = field(default_factory=list)
    """The file's other columns."""
    form: str = ""
    """Such as "CSV, utf-8, separated by semicolons"."""
    choices: list[OpenChoice] = field(default_factory=list)
    """Those that the reader made itself. Each has a warning too."""
    cures: Mapping[str, str] = field(default_factory=dict)
    """How the user changes a setting where they are, such as by a flag, if not in division.toml."""

    def cure(self, kind: str, example: str) -> str:
        """`example` begins with the name of the setting."""
        return self.cures.get(example.split()[0]) or f"set {example} under [{kind}] in division.toml"

    def reject(self, row: int, reason: str) -> None:
        self.records.rejected += 1
        if len(self.rejected) < MOST_REJECTIONS_LISTED:
            self.rejected.append(Rejection(row, reason))

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.file}: {message}")

    def check_usable(self) -> None:
        """Refuses a file whose every row was rejected."""
        if self.rejected and not self.records.accepted:
            row, reason = self.rejected[0]
            raise InputError(f"{self.file} has no usable row. Line {row}: {reason}")

    def rejections_as_warnings(self) -> list[str]:
        shown = [f"{self.file}, line {row}, rejected: {reason}" for row, reason in self.rejected[:10]]
        more = self.records.rejected - len(shown)
        return shown + [f"{self.file}: {more:,} more rows were rejected"] * (more > 0)
