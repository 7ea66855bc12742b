"""How a division's own files are read, for services that have no division folder."""

from typing import Annotated, ClassVar

from pydantic import Field, JsonValue

from extraboard.events.envelope import Data


class MappingUpdated(Data):
    """The mappings of `division.toml` and the schedule that they name, without sources or paths.

    A schedule says who holds each run, so this goes on a topic that expires. The latest whole one stands.
    """

    event_name: ClassVar[str] = "mapping.updated"
    topic: ClassVar[str] = "records"

    tables: dict[str, JsonValue] = {}
    """`absences`, `reserves` and `schedule`, as in `division.toml`."""
    tods: str = ""
    """A part of the schedule: a JSON object of CSV texts by file name, compressed with zlib, in base64."""
    part: Annotated[int, Field(ge=1)] = 1
    parts: Annotated[int, Field(ge=1)] = 1
