"""What every form that changes something has in common."""

from collections.abc import AsyncIterator
from typing import Any

from pydantic import ConfigDict, model_validator
from starlette.datastructures import FormData
from starlette.requests import Request

from extraboard.domain.errors import InputError
from extraboard.domain.record import Id, Record
from extraboard.services.console.site import user_of


async def posted(request: Request) -> AsyncIterator[FormData]:
    """A dependency, for a form whose fields are not known ahead."""
    async with request.form(max_files=2) as form:
        yield form


class SignedForm(Record):
    model_config = ConfigDict(defer_build=False)  # FastAPI warns of a model that is built late

    division: Id
    author: Id | None = None
    """Only without credentials: otherwise it is whoever signed in."""

    @model_validator(mode="before")
    @classmethod
    def _blank_is_absent(cls, fields: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in fields.items() if str(value).strip()}

    def signed(self, request: Request) -> str:
        if author := user_of(request).name or self.author:
            return author
        raise InputError("author: give your name, which is recorded with the change")
