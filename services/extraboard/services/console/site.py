"""What every request can reach: the store, the time and the user."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import sqlalchemy as sa
from starlette.requests import Request

from extraboard.events.envelope import Data, Event
from extraboard.runtime import outbox
from extraboard.runtime.database import reading
from extraboard.runtime.service import Store
from extraboard.services.console.access import User
from extraboard.services.console.division import DivisionView
from extraboard.services.console.read_model import NAME


@dataclass(frozen=True)
class Site:
    engine: sa.Engine
    clock: Callable[[], dt.datetime]
    read_only: bool

    @contextmanager
    def division(self, division: str) -> Iterator[DivisionView]:
        with reading(self.engine) as connection:
            yield DivisionView.open(Store(connection, division, self.clock()))

    def find(self, division: str) -> DivisionView:
        """For its id and settings alone: it can read nothing more."""
        with self.division(division) as found:
            return found

    def send(self, events: Sequence[Event[Data]]) -> None:
        """When this returns, the events are stored durably."""
        with self.engine.begin() as connection:
            outbox.write(connection, NAME, events)


def site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


def user_of(request: Request) -> User:
    user: User = request.state.user
    return user


def may_act(request: Request) -> bool:
    """Whoever may change things also corrects records, and so sees regular operators' ids."""
    return user_of(request).role == "dispatcher" and not site_of(request).read_only
