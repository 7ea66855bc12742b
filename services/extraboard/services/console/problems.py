"""What went wrong with a request: a page for a person, and JSON for a program."""

import logging
from http import HTTPStatus

import sqlalchemy as sa
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, PlainTextResponse
from pydantic import ValidationError
from pydantic_core import ErrorDetails
from starlette.exceptions import HTTPException

from extraboard.domain.errors import InputError, NoResult, describe
from extraboard.runtime.database import OUTAGES
from extraboard.services.console.rendering import page

log = logging.getLogger(__name__)
_OUTAGES = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError)


def explain_problems(app: FastAPI) -> None:
    for kind in (HTTPException, RequestValidationError, ValidationError, InputError, NoResult, *_OUTAGES):
        app.add_exception_handler(kind, problem)


def problem(request: Request, cause: Exception) -> Response:
    error = _as_http(cause)
    status, detail = error.status_code, error.detail
    if not wants_page(request):
        return JSONResponse({"detail": detail}, status, error.headers)
    if not hasattr(request.state, "site"):  # turned away before it was known who they are
        return PlainTextResponse(detail, status, error.headers)
    title = "That cannot be done as asked" if status == 422 else HTTPStatus(status).phrase.capitalize()
    response = page(request, "problem.html", title=title, detail=detail)
    response.status_code = status
    response.headers.update(error.headers or {})
    return response


def _as_http(error: Exception) -> HTTPException:
    if isinstance(error, HTTPException):
        return error
    if isinstance(error, RequestValidationError):
        return HTTPException(422, "; ".join(map(_cause, error.errors())))
    if isinstance(error, OUTAGES):
        log.warning("the database did not answer: %s", type(error).__name__)
        return HTTPException(503, "the database did not answer; try again shortly", {"Retry-After": "5"})
    return HTTPException(422, describe(error) if isinstance(error, ValidationError) else str(error))


def _cause(error: ErrorDetails) -> str:
    """A validator may give the label that its field has on the page."""
    place = error.get("ctx", {}).get("label", error["loc"][-1])
    return f"{place}: {error['msg'].removeprefix('Value error, ')}"


def wants_page(request: Request) -> bool:
    return not request.scope["path"].startswith("/api/") and "text/html" in request.headers.get("accept", "")
