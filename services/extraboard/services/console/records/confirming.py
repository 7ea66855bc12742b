"""A change is sent once, and only while the records are as its preview showed them."""

import datetime as dt
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.domain.rankings import Ranking
from extraboard.domain.records.delivery import Delivery
from extraboard.domain.records.rosters import RosterChange
from extraboard.domain.roster import Reserve
from extraboard.events.envelope import Data, Event, digest
from extraboard.feeds.records.preview import ChangePreview
from extraboard.runtime.database import lock
from extraboard.runtime.service import Store
from extraboard.services.console import read_model as model
from extraboard.services.console.rankings import keep_at_once
from extraboard.services.console.records.naming import title_of
from extraboard.services.console.site import Site

_RECEIPTS_KEPT = DAY
_MOMENT, _CLOCKS_DIFFER = dt.timedelta(microseconds=1), dt.timedelta(minutes=5)
_PART = len(digest(""))


@dataclass(frozen=True)
class Proposal:
    """A change that is ready to be sent, and what it would do."""

    delivery: Delivery
    events: Sequence[Event[Data]]
    effect: ChangePreview | RosterChange
    questions: list[str] = field(default_factory=list)
    """What a person should agree to first."""
    conflicts: Sequence[tuple[Reserve, Ranking]] = ()
    """Where a roster's wishes differ from a reserve's own ranking."""

    @property
    def changes_anything(self) -> bool:
        return bool(self.effect.new or self.effect.changed or self.effect.withdrawn)

    @property
    def outcome(self) -> str:
        """Equal for as long as the preview holds. The ids and times that a change makes up are left out."""
        effect = self.effect
        if isinstance(effect, RosterChange):
            return digest(repr((effect, self.questions, self.conflicts)))
        ended = sorted((each.absence, each.content) for each in effect.ended())
        return digest(repr((effect.counts, ended, sorted(effect.hours.items()), self.questions)))


class Confirmation:
    """One request's part in it. Make it before reading the records that the proposal rests on.

    A token has three parts: what was asked for, what that would do, and which preview this was.
    """

    def __init__(self, store: Store, asked: str, token: str = "") -> None:
        self._division, self._asked, self._token = store.division, digest(asked), token
        if token and not token.startswith(self._asked):
            raise InputError(
                "confirm: this is not the file or the change that was previewed; preview it again"
            )
        self._receipts = model.receipts.keys(store)
        self.on_their_way = on_their_way(store)
        self.nonce = token[2 * _PART :] or secrets.token_hex(8)
        receipt = model.receipts.get(store, token) if token else None
        self.sent = receipt.delivery if receipt else None
        """Set once it is sent, by this request or by an earlier click."""
        latest = [each.delivery for each in model.register.latest(store, 1)] + self.on_their_way
        recent = (each.time + _MOMENT for each in latest if each.time < store.now + _CLOCKS_DIFFER)
        self.time = max([store.now, *recent])
        """After all that the person has seen, even if this machine's clock is a little behind."""

    def doubts(self, holds: str) -> list[str]:
        return [
            f"An earlier change is still being applied, and this preview lacks it: {title_of(each)}"
            f"{f', by {each.author}' * bool(each.author)}. It is best to preview again in a moment."
            for each in self.on_their_way
            if each.holds == holds
        ]

    def token_for(self, proposal: Proposal) -> str:
        return self._asked + proposal.outcome + self.nonce

    def send(self, site: Site, proposal: Proposal) -> None:
        """Leaves `sent` empty if the preview no longer holds."""
        if self._token != self.token_for(proposal):
            return
        with site.engine.begin() as connection:
            lock(connection, model.NAME, "receipts", self._division)
            store = Store(connection, self._division, site.clock())
            if model.receipts.keys(store) == self._receipts:
                site.write(connection, proposal.events)
                keep_at_once(store, proposal.events)
                model.receipts.remove(store, *_expired(store))
                receipt = model.Receipt(token=self._token, delivery=proposal.delivery)
                model.receipts.put(store, receipt, self._token)
            kept = model.receipts.get(store, self._token)
        self.sent = kept.delivery if kept else None


def on_their_way(store: Store) -> list[Delivery]:
    """Confirmed here, and not yet back from absence-ingest. The earliest first."""
    since = store.now - _RECEIPTS_KEPT
    sent = {
        each.delivery.id: each.delivery for each in model.receipts.all(store) if each.delivery.time > since
    }
    back = {id_ for id_, record in model.register.named(store, sent).items() if record.complete}
    return sorted((sent[id_] for id_ in sent.keys() - back), key=lambda delivery: delivery.order)


def _expired(store: Store) -> list[str]:
    return [
        each.token for each in model.receipts.all(store) if each.delivery.time < store.now - _RECEIPTS_KEPT
    ]
