"""Puts the web application together."""

import datetime as dt
from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack, asynccontextmanager
from importlib.metadata import version
from pathlib import Path

import sqlalchemy as sa
from fastapi import APIRouter, FastAPI
from fastapi.staticfiles import StaticFiles

from extraboard.runtime.database import OUTAGES, reading
from extraboard.services.console.access import Access, ConsoleEnvironment
from extraboard.services.console.accounts import directory, tables
from extraboard.services.console.accounts.provider import ProviderEnvironment
from extraboard.services.console.guard import Guard
from extraboard.services.console.lingering import Lingering
from extraboard.services.console.metrics import own_probes
from extraboard.services.console.notices.notifier import Notifier
from extraboard.services.console.problems import explain_problems
from extraboard.services.console.rendering import compile_templates
from extraboard.services.console.routes import (
    absences,
    actions,
    addresses,
    alerts,
    api,
    charts,
    corrections,
    deliveries,
    desk,
    invitations,
    markups,
    monitoring,
    notices,
    overview,
    own,
    people,
    report,
    reserves,
    settings,
    setup,
    signing_in,
    signup,
    single_sign_on,
    uploads,
    wishes,
)
from extraboard.services.console.site import Site
from extraboard.services.console.webhook import Webhook

PAGES = (
    overview,
    alerts,
    report,
    desk,
    monitoring,
    charts,
    markups,
    reserves,
    actions,
    signup,
    absences,
    deliveries,
    corrections,
    uploads,
    wishes,
    own,
    signing_in,
    single_sign_on,
    people,
    invitations,
    setup,
    settings,
    notices,
    addresses,
)


def create_app(
    engine: sa.Engine,
    *,
    host: str = "127.0.0.1",
    probes: APIRouter | None = None,
    clock: Callable[[], dt.datetime] = lambda: dt.datetime.now(dt.UTC),
    read_only: bool = False,
) -> FastAPI:
    """`host` is the address that it will listen on. Any but loopback is refused until there are users.

    `probes` holds the process's /healthz, /readyz and /metrics. Notices are sent during the lifespan.
    """
    environment = ConsoleEnvironment.read()
    provider = ProviderEnvironment.read()
    access = Access.of(environment, host, lambda: _may_have_accounts(engine), bool(provider.oidc_issuer))
    webhook = None if read_only else Webhook.of(engine, environment)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        compile_templates()
        with ExitStack() as senders:
            if webhook:
                senders.enter_context(webhook.running())
                senders.enter_context(Notifier(engine, clock, access.public_url).running())
            yield

    app = FastAPI(
        title="extraboard",
        version=version("extraboard"),
        lifespan=lifespan,
        docs_url=None,  # both viewers load their scripts from a CDN
        redoc_url=None,
    )
    app.state.site, app.state.access = Site(engine, clock, read_only), access
    app.state.provider, app.state.notice = provider, str
    app.add_middleware(Guard)
    app.add_middleware(Lingering)
    explain_problems(app)
    app.include_router(api.router)
    app.include_router(own.api)
    app.include_router(probes or own_probes(engine, clock), include_in_schema=False)
    for pages in PAGES:
        app.include_router(pages.router, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=Path(__file__).parent / "static"))
    return app


def _may_have_accounts(engine: sa.Engine) -> bool:
    """A database that is away must not stop the start. Beyond loopback, nobody gets in unchecked anyway."""
    try:
        with reading(engine) as connection:
            return sa.inspect(connection).has_table(tables.closed.name) and directory.is_closed(connection)
    except OUTAGES:
        return True
