"""What counts as fresh data. The desk, monitoring and the metrics show no green without it."""

import datetime as dt
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from extraboard.domain import wording
from extraboard.domain.records.delivery import OPEN_ENDED, Delivery, DeliveryRecord
from extraboard.domain.records.log import DeliveryLog
from extraboard.events.alerts import OF_A_DELIVERY
from extraboard.runtime.service import Store
from extraboard.services.console.alerts.listing import Alert, find_alerts
from extraboard.services.console.division import DivisionView
from extraboard.services.console.read_model import register

_FRESH_FOR = dt.timedelta(hours=24)
_FEEDS = "followed", "poll", "topic", "api", "events", "check"
_FILES = "upload", "import", "vouch"
"""A day that a person vouches for is an empty sheet."""
_MOST_READ = 1, 20, 400
"""The overview asks about every division, and mostly the latest delivery settles it."""


@dataclass(frozen=True)
class Freshness:
    heard: dt.datetime | None
    """When word of the present last came in."""
    silence: str | None
    """Why there is no fresh word, as the start of a sentence."""
    broken_since: dt.date | None
    """The day from which a live source has had a problem."""

    def doubt_on(self, date: dt.date, today: dt.date) -> str | None:
        """The start of a sentence. None if that day's data is fresh."""
        if self.broken_since and date >= self.broken_since:
            return "The absence feed has a problem"
        return self.silence if date >= today else None


def freshness_of(division: DivisionView, open_alerts: Iterable[Alert] | None = None) -> Freshness:
    if open_alerts is None:
        open_alerts = find_alerts(division.store.connection, division.id, cleared=False)
    # A faulty delivery names the days that it spoils, and the records have just those in doubt.
    problems = [a for a in open_alerts if a.kind == "feed_problem" and not a.alert.startswith(OF_A_DELIVERY)]
    since = min((min(alert.raised_on, division.today) for alert in problems), default=None)
    heard = _last_heard(division)
    return Freshness(heard, _silence(division, heard), since)


def _last_heard(division: DivisionView) -> dt.datetime | None:
    """A call at the desk says nothing of the calls that a feed has failed to bring."""
    word = _last_word(division, *_FEEDS, *_FILES, "hand")
    if word and word.kind == "hand" and _last_word(division, *_FEEDS):
        word = _last_word(division, *_FEEDS, *_FILES)
    return word.time if word else None


def _last_word(division: DivisionView, *kinds: str) -> Delivery | None:
    words = (each for each in _sound(division.store, kinds) if _is_word(each, division))
    return next((each.delivery for each in words), None)


def _is_word(record: DeliveryRecord, division: DivisionView) -> bool:
    """History is not, however lately it was sent."""
    delivery, last = record.delivery, _last_day(record)
    if delivery.kind in _FILES:
        return last is not None and last >= division.today
    if delivery.kind in ("hand", "api", "events"):  # single reports, which come as they are made
        return True
    return delivery.name != OPEN_ENDED and (last is None or last >= division.calendar.day_of(delivery.time))


def _last_day(record: DeliveryRecord) -> dt.date | None:
    """That it vouches for. Leave booked ahead does not count."""
    return max((last for _, last in (*record.delivery.vouches, *record.heard)), default=None)


def _sound(store: Store, kinds: tuple[str, ...]) -> Iterator[DeliveryRecord]:
    """The latest first. What takes a delivery back is later, so it has been read too."""
    column, seen = register.deliveries.c, 0
    wanted = (column.kind.in_(kinds) & (column.holds == "absences")) | column.kind.in_(("undo", "afresh"))
    for most in _MOST_READ:
        latest = register.records(store, wanted, most=most)
        log = DeliveryLog(latest)
        for each in latest[seen:]:
            if each.delivery.kind in kinds and not each.delivery.fault and log.counts(each.delivery):
                yield each
        if (seen := len(latest)) < most:
            return


def _silence(division: DivisionView, heard: dt.datetime | None) -> str | None:
    since = division.store.now - _FRESH_FOR
    if heard and heard >= since:
        return None
    file = next(_sound(division.store, _FILES), None)
    if file and file.delivery.time >= since and (last := _last_day(file)):
        return f"The absences sent end on {wording.date(last)}"
    if heard is None:
        return "No word of absences has come in yet"
    return f"No word of absences has come in since {wording.moment(heard, division.settings.timezone)}"
