"""Lists of names to which a later release may add, such as rules and kinds of alert."""

from dataclasses import dataclass
from typing import Any

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, core_schema

KEYWORD = "x-extensible-enum"
"""In a JSON Schema it stands in place of `enum`. It holds the names so far, and validators ignore it."""


@dataclass(frozen=True)
class OpenList:
    """Marks a text field, as in `Annotated[Id, OpenList(("warning", "critical"))]`."""

    names: tuple[str, ...]
    must_be_known: bool = False
    """For a name that decides how a record counts. Any guess would miscount, so the record is refused."""

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        text = handler(source)
        return core_schema.no_info_after_validator_function(self._known, text) if self.must_be_known else text

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        return handler(schema) | {KEYWORD: list(self.names)}

    def _known(self, name: str) -> str:
        if name not in self.names:
            known = " or ".join(map(repr, self.names))
            raise ValueError(f"should be {known}; if it is a later release's name, upgrade and send it again")
        return name
