"""Notes, in an event's own transaction, that someone may have to be told."""

import datetime as dt
from typing import Literal

import sqlalchemy as sa

from extraboard.runtime.database import upsert
from extraboard.runtime.service import Store
from extraboard.services.console.notices.tables import destinations, news

NewsKind = Literal["markup", "lineup", "alert"]
SOON = 10  # seconds: enough for the events right behind it, as in a catch-up
AFTER_A_LULL = 60  # a dispatcher's changes come in bursts
_LONGEST_WAIT = 300


def note_news(store: Store, kind: NewsKind, subject: str | dt.date, wait: float) -> None:
    """Each further change puts it off, though not for ever. Without a destination nothing piles up."""
    if store.connection.scalar(sa.select(destinations.c.id).limit(1)) is None:
        return
    key, now = {"division": store.division, "kind": kind, "subject": str(subject)}, store.now.timestamp()
    noted = store.connection.execute(sa.select(news.c.changes, news.c.since).filter_by(**key)).first()
    changes, since = noted or (0, now)
    due = min(now + wait, since + _LONGEST_WAIT)
    upsert(store.connection, news, [key | {"changes": changes + 1, "since": since, "due": due}])
