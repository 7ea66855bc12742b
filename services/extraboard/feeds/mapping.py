"""The tables of `division.toml` that say how an agency's own files and feeds are read."""

import codecs
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, HttpUrl, model_validator

from extraboard.domain.calendar import LONGEST_ABSENCE
from extraboard.domain.record import Record
from extraboard.domain.settings import PatternName
from extraboard.feeds.times.clocks import parse_shift

DateOrder = Literal["day-first", "month-first", "year-first"]
DurationUnit = Literal["minutes", "hours"]


def _as_texts(value: object) -> object:
    """One value stands for a list of one, and a number or a boolean for its spelling."""
    values = value if isinstance(value, list | tuple) else [value]
    return [str(each) if isinstance(each, int | float) else each for each in values]


def _known_encoding(name: str) -> str:
    try:
        b"text".decode(name, "replace")
    except LookupError:
        raise ValueError(f"unknown encoding {name!r}; use a name such as 'utf-8' or 'cp1252'") from None
    return codecs.lookup(name).name


def _shift(text: str) -> str:
    parse_shift(text)
    return text


Name = Annotated[str, Field(min_length=1, max_length=1000, pattern=r"^[^\x00]*$")]
Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]
Selection = dict[str, Texts]
"""Values by column. Case does not matter, "" is an empty cell, and * stands for any text."""


class FileMapping(Record):
    file: Name | None = None
    sheet: Name | None = None
    encoding: Annotated[Name, AfterValidator(_known_encoding)] | None = None
    date_order: DateOrder | None = None
    columns: dict[str, str] = {}
    """The file's name for each of our columns. "" says that it has none."""
    only: Selection = {}
    skip: Selection = {}

    def named_columns(self) -> dict[str, tuple[str, ...]]:
        """The columns that each setting other than `columns` names."""
        return {"only": tuple(self.only), "skip": tuple(self.skip)}


class TimedMapping(FileMapping):
    key: Texts = ()
    longest_minutes: float = Field(default=LONGEST_ABSENCE.days * 1440, gt=0, le=LONGEST_ABSENCE.days * 1440)
    duration_unit: DurationUnit | None = None
    service_dates: bool = False
    """A clock time before `day_starts` lies in the night after the row's date."""
    withdrawn: Selection = {}

    def named_columns(self) -> dict[str, tuple[str, ...]]:
        return super().named_columns() | {"key": self.key, "withdrawn": tuple(self.withdrawn)}


class AbsenceMapping(TimedMapping):
    planned: Selection = {}
    reserve: Selection = {}
    reserves_from_roster: bool = False

    def named_columns(self) -> dict[str, tuple[str, ...]]:
        return super().named_columns() | {"planned": tuple(self.planned), "reserve": tuple(self.reserve)}


class ScheduleMapping(Record):
    """The work that an absence without times leaves open."""

    tods: Name | None = None
    services: Texts = ()
    """The division's own. By default, those in which anyone holds a run."""
    vacant_runs: bool | None = None
    """Whether a run that nobody holds is open work. By default, unless there is an open_duties file."""
    breaks: Texts = ("break", "* break", "break *", "*meal*", "*lunch*", "*pause*", "*unpaid*", "split")
    longest_layover_minutes: float = Field(default=30, ge=0, le=1440)
    default_shift: Annotated[
        tuple[Annotated[str, AfterValidator(_shift)], ...], BeforeValidator(_as_texts), Field(max_length=8)
    ] = ()
    default_days_off: PatternName | None = None


class LiveSource(Record):
    folder: Name | None = None
    files: Name = "*"
    url: HttpUrl | None = None
    token_env: Name | None = None
    every_seconds: float = Field(default=300, ge=1, le=86_400)
    timeout_seconds: float = Field(default=60, gt=0, le=3600)
    next_page: Annotated[str, Field(max_length=1000)] | None = None
    """The JSON key or the header that leads to the next page. "" says that there are no pages."""
    page_parameter: Name | None = None
    """The query parameter that takes that value, when it is a cursor or a number and not a link."""
    topic: Annotated[str, Field(pattern=r"^[a-zA-Z0-9._-]{1,249}$")] | None = None
    brokers: Name | None = None
    snapshot: bool = True
    days_back: int | None = Field(default=None, ge=0, le=36_600)
    days_ahead: int | None = Field(default=None, ge=0, le=36_600)
    shrink_limit: float = Field(default=0.5, gt=0, le=1)

    @model_validator(mode="after")
    def _of_one_kind(self) -> Self:
        snapshots = {"snapshot", "days_back", "days_ahead", "shrink_limit"}
        keys = {
            "folder": {"files", *snapshots},
            "url": {
                "token_env",
                "every_seconds",
                "timeout_seconds",
                "next_page",
                "page_parameter",
                *snapshots,
            },
            "topic": {"brokers"},
        }
        kinds = [kind for kind in keys if getattr(self, kind)]
        if len(kinds) != 1:
            raise ValueError("a source has exactly one of folder, url and topic")
        if stray := self.model_fields_set - keys[kinds[0]] - {kinds[0]}:
            raise ValueError(f"{min(stray)} does not apply to a {kinds[0]}")
        if self.page_parameter and not self.next_page:
            raise ValueError("page_parameter needs next_page, the key that holds its value")
        if self.topic and not self.brokers:
            raise ValueError('a topic needs brokers, such as "kafka.example.org:9092"')
        return self


class Feeds(Record):
    absences: AbsenceMapping = AbsenceMapping()
    reserves: FileMapping = FileMapping()
    open_duties: FileMapping = FileMapping()
    cancellations: TimedMapping = TimedMapping()
    posted_markups: FileMapping = FileMapping()
    signup: FileMapping = FileMapping()
    pins: FileMapping = FileMapping()
    finishes: FileMapping = FileMapping()
    schedule: ScheduleMapping = ScheduleMapping()
    sources: Annotated[tuple[LiveSource, ...], Field(max_length=20)] = ()
