"""What a person can do to the record. Each is a delivery, with a name and a reason, and can be undone."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from extraboard.domain.calendar import Calendar
from extraboard.domain.errors import InputError, describe
from extraboard.domain.records.days import open_faults, vouched
from extraboard.domain.records.delivery import BY_HAND, Delivery, DeliveryRecord, delivery_id
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.records.revision import Revision
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import holds
from extraboard.domain.workload import ALWAYS_KNOWN
from extraboard.events.absences import AbsenceReported, AbsenceRetracted
from extraboard.events.divisions import RosterUpdated
from extraboard.events.envelope import Data, Event, announce
from extraboard.events.notices import check_length
from extraboard.events.records import DeliveryMade
from extraboard.feeds.absences.absence import instant

SENDER = "records"
LONGEST_REASON = 2000
_MOMENT = dt.timedelta(microseconds=1)


@dataclass(frozen=True)
class Signature:
    author: str
    reason: str
    now: dt.datetime

    def __post_init__(self) -> None:
        for name, text, most in (("author", self.author, 200), ("reason", self.reason, LONGEST_REASON)):
            if not text.strip() or len(text) > most or "\0" in text:
                raise InputError(f"{name}: give one for the record, in at most {most:,} characters")

    def delivery(self, kind: str, about: object, after: dt.datetime | None = None, **fields: Any) -> Delivery:
        """It comes `after` what it answers, even if this machine's clock is behind."""
        time = max(self.now, after + _MOMENT) if after else self.now
        made = {"id": delivery_id(kind, about, self.author, time), "source": BY_HAND}
        return Delivery(kind=kind, time=time, author=self.author, reason=self.reason, **made | fields)


def add_absence(division: str, signature: Signature, **fields: Any) -> list[Event[Data]]:
    """`fields` are those of `absence.reported`. The id is made, unless they give one."""
    return add_pieces(division, signature, [fields])


def add_pieces(
    division: str, signature: Signature, pieces: Sequence[dict[str, Any]], name: str = "entry by hand"
) -> list[Event[Data]]:
    """One absence. If it has several pieces, each has its id before a slash. `name` is the delivery's."""
    about = [field for fields in pieces for field in sorted(fields.items())]
    delivery = signature.delivery("hand", about, name=name)
    reports = [
        _report(division, {"id": f"H-{delivery.id[:8]}" + f"/{number}" * (len(pieces) > 1)} | fields)
        for number, fields in enumerate(pieces, 1)
    ]
    return _sent(DeliveryMade(division=division, delivery=delivery, reported=reports))


def edit_absence(division: str, signature: Signature, seen: Revision, **changes: Any) -> list[Event[Data]]:
    """What `changes` leaves out stays as it is in `seen`."""
    made = _correction(division, signature, seen, sorted(changes.items()))
    now = seen.as_standing()
    fields = {
        "start": instant(now.start),
        "end": instant(now.end),
        "employee": now.employee,
        "role": "reserve" if now.reserve else "regular",
        "run": now.run,
        "planned": now.declared == ALWAYS_KNOWN,
    }
    # One that was declared at its start, for want of a time, goes on being so.
    if (
        now.declared != ALWAYS_KNOWN
        and (seen.dated or now.declared != now.start)
        and not changes.get("planned")
    ):
        fields["declared_at"] = instant(now.declared)
    report = _report(division, fields | changes | {"id": seen.absence})
    if now.reliefs is not None and report.run == now.run:
        inside = tuple(time for time in map(instant, now.reliefs) if report.start < time < report.end)
        report = report.model_copy(update={"reliefs": inside})
    return _sent(made.model_copy(update={"reported": (report,)}))


def withdraw_absence(division: str, signature: Signature, seen: Revision) -> list[Event[Data]]:
    retraction = AbsenceRetracted(division=division, id=seen.absence, declared_at=signature.now)
    return _sent(_correction(division, signature, seen, None).model_copy(update={"retracted": (retraction,)}))


def undo(
    division: str,
    signature: Signature,
    log: DeliveryLog,
    target: Delivery,
    earlier_roster: tuple[Reserve, ...] | None = None,
) -> list[Event[Data]]:
    """`earlier_roster` is the last from before rosters were on record. See `history.check_undo`."""
    if undone := log.undone_by.get(target.id):
        raise InputError(
            f"{undone.author or 'someone'} has undone delivery {target.id} already; "
            f"to bring it back, undo delivery {undone.id}"
        )
    # Two people who undo it at once make one undo, so that one redo brings it back.
    earlier = [each.delivery for each in log.records.values() if each.delivery.undoes == target.id]
    after = max(each.time for each in (target, *earlier))
    delivery = signature.delivery(
        "undo",
        None,
        after,
        id=delivery_id("undo", target.id, len(earlier)),
        undoes=target.id,
        holds=target.holds,
    )
    return _sent(DeliveryMade(division=division, delivery=delivery, earlier_roster=earlier_roster))


def start_afresh(division: str, signature: Signature) -> list[Event[Data]]:
    """Sets aside every absence and every known day. Settings, roster and published markups stay."""
    return _sent(DeliveryMade(division=division, delivery=signature.delivery("afresh", None)))


def vouch(
    division: str, signature: Signature, log: DeliveryLog, settings: Settings, day: dt.date
) -> list[Event[Data]]:
    """Says that a day had no absences but those on record. `log` is the whole one.

    It covers no day, and so mends no fault: a sheet that is refused later shows that there was more to say.
    """
    calendar = settings.calendar
    if day > calendar.day_of(signature.now):
        raise InputError(f"{day} has not begun, so nobody can vouch for it yet")
    if day in settings.unknown_days:
        raise InputError(f"the settings list {day} under unknown_days; take it out there first")
    for faulty, unknown in open_faults(log, calendar):
        if holds(unknown, day):
            raise InputError(
                f"{faulty.title} could not be trusted for {day}; send it mended, or undo delivery {faulty.id}"
            )
    if holds(vouched(log.records.values(), log, calendar)[0], day):
        raise InputError(f"a delivery vouches for {day} already")
    after = log.fresh_start.time if log.fresh_start else None
    delivery = signature.delivery("vouch", day, after, vouches=((day, day),))
    return _sent(DeliveryMade(division=division, delivery=delivery))


def confirm_roster(
    division: str, signature: Signature, rosters: Sequence[DeliveryRecord], held: Delivery, calendar: Calendar
) -> list[Event[Data]]:
    """Puts in force the empty roster that was held for a person. `rosters` are all on record."""
    if held not in (delivery for delivery, _ in open_faults(DeliveryLog(rosters), calendar)):
        raise InputError(f"delivery {held.id} is not a roster that waits to be confirmed")
    # Two people at once make one confirmation, and one that follows an undo is another.
    about = {"id": delivery_id("confirm", held.id, len(rosters)), "source": held.source, "holds": "roster"}
    delivery = signature.delivery("hand", None, held.time, **about)
    today = calendar.day_of(signature.now)
    roster = RosterUpdated(division=division, effective_from=today, reserves=(), delivery=delivery)
    return [announce(roster, SENDER, delivery.time, delivery.id)]


def _correction(division: str, signature: Signature, seen: Revision, about: object) -> DeliveryMade:
    if not seen.stands:
        raise InputError("that absence has been changed or withdrawn meanwhile; look at it again")
    about = seen.absence, seen.content, about
    delivery = signature.delivery("hand", about, instant(seen.first_sent), source=seen.source)
    return DeliveryMade(division=division, delivery=delivery, corrects=seen.corrects or seen.content)


def _report(division: str, fields: dict[str, Any]) -> AbsenceReported:
    try:
        report = AbsenceReported(division=division, **fields)
    except ValidationError as error:
        raise InputError(describe(error)) from None
    check_length(report)
    return report


def _sent(made: DeliveryMade) -> list[Event[Data]]:
    return [announce(made, SENDER, made.delivery.time)]
