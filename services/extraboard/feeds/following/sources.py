"""What the kinds of live source have in common: when to ask, and backing off from one that fails."""

import logging
import math
from abc import ABC, abstractmethod

from extraboard.domain.errors import InputError, NoResult
from extraboard.events.envelope import digest
from extraboard.feeds.following.memory import LONG_FILE_BYTES, give_back_memory
from extraboard.feeds.following.visit import Origin, Visit
from extraboard.feeds.mapping import LiveSource

log = logging.getLogger(__name__)
_FAILURES_BEFORE_ALERT = 3
_FIRST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 5, 900


class FeedSource(ABC):
    kind: str
    """Of its deliveries."""
    every_seconds = 0.0

    def __init__(self, settings: LiveSource, name: str, identity: str, source: str) -> None:
        """`name` is for messages and `source` for the record. The state is kept under `identity`."""
        self.settings, self.name, self.key = settings, name, digest(identity)
        self.origin = Origin(self.key, self.kind, source[:2000])
        self.due = -math.inf
        self.caught_up = False
        """Whether it has been read to its end, or has failed for long enough to stop waiting for it."""
        self._failures = 0

    @abstractmethod
    def look(self, visit: Visit) -> bool:
        """Takes what is new, and says whether more is waiting."""

    def close(self) -> None:  # noqa: B027 (few hold a connection)
        pass

    def visit(self, visit: Visit, recipe: str) -> bool:
        """Says whether more is waiting."""
        now, recipe = visit.now.timestamp(), digest(recipe + self.settings.model_dump_json())
        self.due, visit.is_afresh = now, visit.state.recipe != recipe
        try:
            more = self.look(visit)
        except (InputError, NoResult, OSError) as error:
            self._fail(visit, error)
            more = False
        else:
            self._failures, visit.state.recipe = 0, recipe
            visit.set_alert(visit.state.fault)
        visit.extend_open_ended()
        visit.ledger.let_rows_go()
        if is_long := visit.state.length > LONG_FILE_BYTES and visit.ledger.entries.have_changed:
            give_back_memory()  # before the services begin on its events
        more = not visit.commit() or more
        if is_long:
            give_back_memory()
        if not self._failures:
            self.due = max(self.due, now + (0 if more else self.every_seconds))
        self.caught_up = not more and not 0 < self._failures < _FAILURES_BEFORE_ALERT
        return more

    def _fail(self, visit: Visit, error: Exception) -> None:
        self._failures += 1
        pause = min(_FIRST_RETRY_SECONDS * 2 ** min(self._failures - 1, 20), _LONGEST_RETRY_SECONDS)
        self.due = max(self.due, visit.now.timestamp() + pause)
        message = f"{self.name} cannot be read: {error}"
        if self._failures == 1:
            log.warning(message, extra={"division": visit.division.id})
        if self._failures >= _FAILURES_BEFORE_ALERT:
            visit.set_alert(message)
