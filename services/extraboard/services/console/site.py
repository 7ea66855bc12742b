"""What every request can reach: the time, the user, and the store as far as the user may see it."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import Self

import sqlalchemy as sa
from starlette.exceptions import HTTPException
from starlette.requests import Request

from extraboard.events.envelope import Data, Event
from extraboard.runtime import outbox
from extraboard.runtime.database import reading
from extraboard.runtime.service import Store
from extraboard.services.console.access import Access
from extraboard.services.console.accounts import directory
from extraboard.services.console.accounts.audit import Acting
from extraboard.services.console.accounts.roles import NOBODY, User
from extraboard.services.console.division import DivisionView
from extraboard.services.console.narrowing import narrowable
from extraboard.services.console.policy import ADMINS, DISPATCHERS, Roles, permission_for
from extraboard.services.console.read_model import NAME


class Site:
    """As made, it reaches no division. The guard gives each request a copy that is its user's."""

    def __init__(self, engine: sa.Engine, clock: Callable[[], dt.datetime], read_only: bool) -> None:
        self.clock, self.read_only = clock, read_only
        self._whole, self._narrowable = engine, narrowable(engine)
        self.user = NOBODY
        self.divisions: frozenset[str] | None = frozenset()
        """None for all."""
        self.opened: str | None = None
        """The division that the request is about."""

    def for_user(self, user: User, roles: Roles) -> Self:
        site = copy(self)
        site.user, site.divisions, site.opened = user, user.divisions(roles), None
        return site

    @property
    def engine(self) -> sa.Engine:
        if self.divisions is None:
            return self._whole
        return self._narrowable.execution_options(divisions=self.divisions)

    def check(self, division: str) -> None:
        """The answer is the same whether or not the division exists."""
        if self.divisions is not None and division not in self.divisions:
            raise HTTPException(403, f"division: you have no role that allows this in {division!r}")

    @contextmanager
    def division(self, division: str) -> Iterator[DivisionView]:
        self.check(division)
        self.opened = division
        with reading(self._whole) as connection:
            store = Store(connection, division, self.clock())
            yield DivisionView.open(store, gives_reasons=self.user.holds(DISPATCHERS, division))

    def find(self, division: str) -> DivisionView:
        """For its id and settings alone: it can read nothing more."""
        with self.division(division) as found:
            return found

    def send(self, events: Sequence[Event[Data]]) -> None:
        """When this returns, the events are stored durably."""
        with self._whole.begin() as connection:
            self.write(connection, events)

    def write(self, connection: sa.Connection, events: Sequence[Event[Data]]) -> None:
        """Sends them as part of a transaction, and enters a person's in the audit log."""
        for division, count in Counter(event.data.division for event in events).items():
            self.check(division)
            if self.user.name and self.user.roles != ["feed"]:  # a feed's are on record as deliveries
                names = sorted({each.data.event_name for each in events if each.data.division == division})
                detail = ", ".join(names) + f" ({count:,} events)" * (count > 1)
                Acting(connection, self.user.name, self.clock()).record("sent", detail, division)
        outbox.write(connection, NAME, events)

    @contextmanager
    def acting(self, actor: str | None = None) -> Iterator[Acting]:
        """A transaction on the accounts, by default in the user's name."""
        with self.engine.begin() as connection:
            directory.hold(connection)
            name = actor or self.user.name or "someone at this machine"
            yield Acting(connection, name, self.clock(), None if actor else self.user.account)


def site_of(request: Request) -> Site:
    site: Site = getattr(request.state, "site", request.app.state.site)
    return site


def access_of(request: Request) -> Access:
    access: Access = request.app.state.access
    return access


def user_of(request: Request) -> User:
    return site_of(request).user


def may_act(request: Request) -> bool:
    """On this page, in its division. Whoever may change things also sees regular operators' ids."""
    site = site_of(request)
    return (
        site.user.holds(permission_for(request.scope["path"]).to_change, site.opened) and not site.read_only
    )


def may_see(request: Request, path: str, division: str | None = None) -> bool:
    return user_of(request).holds(permission_for(path).to_read, division)


def may_set_up(request: Request) -> bool:
    """A new division is nobody's yet, so it takes an admin of all."""
    return user_of(request).divisions(ADMINS) is None and not site_of(request).read_only


def address(request: Request, path: str) -> str:
    """For use outside the console, as in a link that is handed to someone."""
    return (access_of(request).public_url or str(request.base_url)).rstrip("/") + path
