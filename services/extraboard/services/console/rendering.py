"""Fills the templates, in which every value is escaped."""

import datetime as dt
from functools import partial
from typing import Any
from urllib.parse import urlencode

import jinja2
from starlette.requests import Request
from starlette.responses import HTMLResponse

from extraboard.domain import wording
from extraboard.services.console.fairness import luck
from extraboard.services.console.grid import DAY_WORDS
from extraboard.services.console.rankings import WishRound
from extraboard.services.console.records import naming
from extraboard.services.console.site import may_act, may_see, site_of, user_of


def link(path: str, **parameters: str | int | dt.date | None) -> str:
    """Ids go in the query, where any text survives; in a path, a slash or two dots would not."""
    query = urlencode({name: value for name, value in parameters.items() if value is not None})
    return f"{path}?{query}" if query else path


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("extraboard.services.console"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(link=link, DAY_WORDS=DAY_WORDS, luck=luck, naming=naming)
_TEMPLATES.globals.update(wish_round=WishRound)
_TEMPLATES.filters.update(
    number=wording.number,
    signed=wording.signed,
    percent=wording.percent,
    counted=wording.count,
    spelled=wording.spelled,
    choice=wording.choice,
    short_date=wording.short_date,
    date=wording.date,
    span=wording.span,
    moment=wording.moment,
    ago=wording.ago,
    duration=wording.duration,
    operating_moment=wording.operating_moment,
)


def compile_templates() -> None:
    """Ahead of the first visitor, who would wait for it."""
    for name in _TEMPLATES.list_templates():
        _TEMPLATES.get_template(name)


def page(request: Request, template: str, **values: Any) -> HTMLResponse:
    site, user = site_of(request), user_of(request)
    common = {
        "path": request.scope["path"],
        "now": site.clock(),
        "user": user,
        "read_only": site.read_only,
        "may_act": may_act(request),
        "may_see": partial(may_see, request),
        "division": None,
        "notice": request.app.state.notice(),
    }
    return HTMLResponse(_TEMPLATES.get_template(template).render(common | values))
