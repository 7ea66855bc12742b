"""Fills the outbox from the news, and empties it. Replicas take turns, so each notice goes out once."""

import datetime as dt
import logging
import secrets
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa
from starlette.exceptions import HTTPException

from extraboard.runtime.database import OUTAGES, lock, reading, upsert
from extraboard.runtime.service import Store
from extraboard.services.console.background import repeating
from extraboard.services.console.division import DivisionView
from extraboard.services.console.notices import carrier, destinations, outbox, tables, texts
from extraboard.services.console.notices.composing import compose
from extraboard.services.console.notices.destinations import Destination
from extraboard.services.console.notices.outbox import OutboxEntry
from extraboard.services.console.notices.recipients import Recipients
from extraboard.services.console.notices.tables import news, turn
from extraboard.services.console.rankings import WishRound

log = logging.getLogger(__name__)
_TURN_SECONDS = 180  # longer than the timeouts of one sending together
_ROUND_SECONDS = 10  # then it looks up, for news and for changed accounts
_LOOK_AGAIN_SECONDS = 60
_FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 5, 300


class Notifier:
    def __init__(self, engine: sa.Engine, clock: Callable[[], dt.datetime], public_url: str = "") -> None:
        self._engine, self._clock, self._public_url = engine, clock, public_url
        self._id = secrets.token_hex(8)
        self._is_ending = False

    @contextmanager
    def running(self) -> Iterator[None]:
        """At the end it stops between two notices and gives up its turn, so a restart repeats none."""
        with repeating("notifier", self.step):
            try:
                yield
            finally:
                self._is_ending = True

    def step(self) -> bool:
        """Says whether there may be more to do at once."""
        if not (self._has_work() and self._take_turn()):
            return False
        try:
            with self._engine.begin() as connection:
                outbox.tidy(connection, self._now())
            self._read_news()
            self._send_due()
        finally:
            with self._engine.begin() as connection:
                connection.execute(turn.delete().where(turn.c.holder == self._id))
        return True

    def _now(self) -> float:
        return self._clock().timestamp()

    def _has_work(self) -> bool:
        with reading(self._engine) as connection:
            return bool(connection.scalar(sa.select(tables.destinations.c.id).limit(1))) and bool(
                self._news(connection)
                or outbox.due(connection, self._now())
                or outbox.entries(connection, outbox.lapsed(self._now()), limit=1)
            )

    def _take_turn(self) -> bool:
        """Or prolongs it. That of a replica which has died runs out."""
        if self._is_ending:
            return False
        with self._engine.begin() as connection:
            lock(connection, "console", "notifier")
            now = self._now()
            if connection.execute(turn.select().where(turn.c.holder != self._id, turn.c.until > now)).first():
                return False
            upsert(connection, turn, [{"id": 1, "holder": self._id, "until": now + _TURN_SECONDS}])
            return True

    def _news(self, connection: sa.Connection) -> list[dict[str, Any]]:
        due = news.select().where(news.c.due <= self._now())
        return [dict(row) for row in connection.execute(due).mappings()]

    def _read_news(self) -> None:
        with reading(self._engine) as connection:
            items = self._news(connection)
        for item in items:
            if not self._take_turn():
                return
            changed = self._composed(item["division"], item["kind"], item["subject"])
            # If it has changed again meanwhile, the news stays.
            this = [news.c[name] == item[name] for name in ("division", "kind", "subject", "changes")]
            with self._engine.begin() as connection:
                if changed is None:
                    later = self._now() + _LOOK_AGAIN_SECONDS
                    connection.execute(news.update().where(*this).values(due=later))
                else:
                    outbox.put(connection, changed)
                    connection.execute(news.delete().where(*this))

    def _composed(self, division: str, kind: str, subject: str) -> list[OutboxEntry] | None:
        """None if it cannot be done yet."""
        try:
            with reading(self._engine) as connection:
                opened = DivisionView.open(Store(connection, division, self._clock()))
                is_ready = kind == "alert" or WishRound(opened).staff
                return compose(opened, kind, subject) if is_ready else None
        except HTTPException:  # its settings, like its roster, come by another topic
            return None
        except OUTAGES:
            raise
        except Exception:  # one subject must not hold up the others
            log.exception("a notice could not be written", extra={"division": division})
            return None

    def _send_due(self) -> None:
        started = self._now()
        with reading(self._engine) as connection:
            recipients, places = Recipients(connection), destinations.every(connection)
            due = outbox.due(connection, started)
        messages: dict[tuple[str, ...], list[OutboxEntry]] = defaultdict(list)
        held, readdressed = [], []
        for entry in due:
            account = recipients.account(entry.division, entry.kind, entry.recipient)
            address = (account and account.email) or ""
            if entry.recipient and not address:
                held.append(entry._replace(address="", failures=0, problem="They have no email address."))
            elif entry.state == "held" and address == entry.address:
                held.append(entry)
            else:
                if entry.problem and address != entry.address:
                    readdressed.append(entry)
                # A division's alerts go together.
                about = () if entry.kind == "alert" else (entry.kind, entry.subject)
                messages[entry.destination, address, entry.division, entry.recipient, *about].append(entry)
        with self._engine.begin() as connection:
            outbox.put(connection, held, state="held", not_before=started + _LOOK_AGAIN_SECONDS)
            outbox.put(connection, readdressed, state="waiting", problem="", failures=0)
        for (id_, address, *_), entries in messages.items():
            if self._now() > started + _ROUND_SECONDS or not self._take_turn():
                return
            if id_ in places and not self._send(places[id_], address, entries):
                del places[id_]

    def _send(self, destination: Destination, address: str, entries: list[OutboxEntry]) -> bool:
        """Says whether the destination is worth another try now."""
        with reading(self._engine) as connection:
            if (secret := destinations.secret_of(connection, destination.id)) is None:
                return False
            if destinations.every(connection).get(destination.id, destination).server != destination.server:
                return False  # an admin has just changed it, and this password is the new server's
        link = self._public_url and self._public_url + entries[0].path
        title, body = texts.together([(each.title, each.body) for each in entries])
        setback = carrier.carry(destination, secret, address, title, body, link)
        now = self._now()
        with self._engine.begin() as connection:
            if setback is None:
                sent = [each._replace(told=each.gist) for each in entries]
                outbox.put(connection, sent, state="sent", address=address, problem="", time=now)
            else:
                log.warning("a notice by %s failed: %s", destination.service, setback.problem)
                if setback.lies_with == "destination":
                    failures = destination.failures + 1
                    until = now + _wait(failures)
                    destinations.note_outcome(connection, destination.id, setback.problem, failures, until)
                    return False
                failures = entries[0].failures + 1
                state = "held" if setback.lies_with == "address" else "waiting"
                outcome = {"problem": setback.problem, "failures": failures, "address": address}
                outbox.put(connection, entries, state=state, not_before=now + _wait(failures), **outcome)
            destinations.note_outcome(connection, destination.id)
        return True


def _wait(failures: int) -> int:
    return min(_FIRST_WAIT_SECONDS << min(failures - 1, 10), _LONGEST_WAIT_SECONDS)
