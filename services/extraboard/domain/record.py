"""The base of every model that is stored or sent, and the field types that they share."""

import ast
import datetime as dt
import inspect
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, AwareDatetime, BaseModel, ConfigDict, Field, GetJsonSchemaHandler
from pydantic_core import CoreSchema

FIRST_YEAR, LAST_YEAR = 1990, 2100


class Record(BaseModel):
    """Immutable, and tolerant of the fields that a later release may add."""

    model_config = ConfigDict(frozen=True, extra="ignore", allow_inf_nan=False, defer_build=True)

    @classmethod
    def __get_pydantic_json_schema__(cls, core: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        """`use_attribute_docstrings` does the same, but parses every model's source at every start."""
        schema = handler(core)
        properties = handler.resolve_ref_schema(schema).get("properties", {})
        docstrings = dict(pair for each in reversed(cls.__mro__) for pair in _field_docstrings(each))
        for name, field in cls.model_fields.items():
            if name in docstrings and (key := field.alias or name) in properties:
                properties[key]["description"] = docstrings[name]
        return schema


def _field_docstrings(model: type) -> Iterator[tuple[str, str]]:
    if not issubclass(model, Record):
        return
    try:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(model))).body
    except OSError:  # made at run time
        return
    for pair in pairwise(ast.iter_child_nodes(definition)):
        match pair:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                yield name, inspect.cleandoc(text)


def _plausible_year(value: dt.date) -> dt.date:
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise ValueError(f"the year {value.year} is outside {FIRST_YEAR} to {LAST_YEAR}")
    return value


def _storable(text: str) -> str:
    if "\0" in text:  # PostgreSQL cannot hold one
        raise ValueError("holds a NUL character")
    return text


Date = Annotated[dt.date, AfterValidator(_plausible_year)]
Instant = Annotated[AwareDatetime, AfterValidator(_plausible_year)]
Id = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_storable)]
Text = Annotated[str, Field(max_length=2000), AfterValidator(_storable)]
