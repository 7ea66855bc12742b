"""A delivery's events, made a few at a time so that a long file's rows are never all held twice."""

from collections.abc import Iterator, Sequence

from extraboard.domain.records.delivery import Delivery
from extraboard.events.absences import AbsenceRetracted
from extraboard.events.records import DeliveryMade
from extraboard.feeds.absences.absence import Absence, instant
from extraboard.feeds.following.ledger import Retraction
from extraboard.feeds.records.packing import pack

_AT_ONCE = 1200


def in_events(
    division: str, delivery: Delivery, notices: Sequence[Absence | Retraction]
) -> Iterator[DeliveryMade]:
    """What a whole record leaves out needs no retraction."""
    delivery = delivery.model_copy(update={"overrides": True})
    wanted = [
        each for each in notices if isinstance(each, Absence) or each.sourceless or not delivery.replaces
    ]

    def parts() -> Iterator[DeliveryMade]:
        for start in range(0, len(wanted) or 1, _AT_ONCE):
            some = wanted[start : start + _AT_ONCE]
            reported = [each.reported(division) for each in some if isinstance(each, Absence)]
            retracted = [
                AbsenceRetracted(division=division, id=each.id, declared_at=instant(each.at))
                for each in some
                if isinstance(each, Retraction)
            ]
            yield from pack(division, delivery, reported, retracted)

    if len(wanted) <= _AT_ONCE:
        return parts()
    count = sum(1 for _ in parts())  # each part says how many there are
    return (
        part.model_copy(update={"part": number, "parts": count}) for number, part in enumerate(parts(), 1)
    )
