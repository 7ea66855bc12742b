"""What a delivery would change, and what a person should be asked first."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from extraboard.domain.calendar import DAY, Calendar, days_between
from extraboard.domain.records.calls import likely_doubles, with_calls_matched
from extraboard.domain.records.delivery import BY_HAND, Delivery
from extraboard.domain.records.effect import Effect
from extraboard.domain.records.revision import Revision
from extraboard.domain.records.words import word_of
from extraboard.domain.stretches import merge, spelled
from extraboard.domain.workload import Piece, day_at, days_touched, workloads
from extraboard.events.envelope import Data, Event
from extraboard.events.records import DeliveryMade
from extraboard.feeds.absences.reading import Reading
from extraboard.feeds.records.echoes import told
from extraboard.runtime.booking import Booking
from extraboard.runtime.register import Register
from extraboard.runtime.service import Store

_LEAST_ALARMING_LOSS = 3
_MOST_DOUBLES_TOLD = 5


class Surprise(NamedTuple):
    kind: str
    """stray_date, ids_restart, ids_reused, many_withdrawn, largely_rejected, comes_back or likely_double."""
    message: str


@dataclass(kw_only=True)
class ChangePreview(Effect):
    hours: dict[dt.date, tuple[float, float]]
    """Regular operators' absent hours before and after, on each day that it lists or changes."""
    overlaps: list[Delivery]
    """Earlier deliveries with absences on its days, which it may be meant to replace. The latest first."""
    surprises: list[Surprise]
    is_repeat: bool
    """It is on record already, so sending it changes nothing."""


def preview(
    register: Register,
    store: Store,
    calendar: Calendar,
    events: Iterable[Event[Data]],
    reading: Reading | None = None,
) -> ChangePreview:
    """Of the one delivery among `events`. `reading` is that of its file, if it has one."""
    parts = [event.data for event in events if isinstance(event.data, DeliveryMade)]
    if not parts:
        return ChangePreview(hours={}, overlaps=[], surprises=[], is_repeat=False)
    made = parts[0].model_copy(
        update={
            "parts": 1,
            "reported": tuple(row for part in parts for row in part.reported),
            "retracted": tuple(row for part in parts for row in part.retracted),
        }
    )
    booking, delivery = Booking(register, store, calendar), made.delivery
    is_repeat = booking.take(made) is None
    effect = booking.effects[delivery.id]
    touched = list(_touched(register, store, calendar, effect))
    return ChangePreview(
        **vars(effect),
        hours=_hours(calendar, touched),
        overlaps=[] if is_repeat else _overlaps(register, store, calendar, delivery),
        surprises=[
            *_of_the_file(delivery, reading),
            *_of_the_ids(register.with_ids(store, (each.absence for each in effect.new)), effect, delivery),
            *_of_the_loss(effect, delivery),
            *_of_the_undo(register, store, effect, delivery),
            *_of_the_calls(calendar, touched),
        ],
        is_repeat=is_repeat,
    )


def absent_hours(calendar: Calendar, pieces: Iterable[Piece]) -> dict[dt.date, float]:
    """Regular operators', however early declared. One person's overlapping rows count once."""
    return {
        day: round(sum(end - start for start, end in found.open_spans + found.known_spans) / 3600, 6)
        for day, found in workloads(calendar, pieces).items()
    }


class _TouchedDays(NamedTuple):
    """Days close together that a delivery lists or changes, and what stands around them."""

    days: list[dt.date]
    before: list[Revision]
    after: list[Revision]


def _touched(register: Register, store: Store, calendar: Calendar, effect: Effect) -> Iterator[_TouchedDays]:
    ended, begun = list(effect.ended()), list(effect.begun())
    pieces = (each.piece() for each in (*ended, *begun, *effect.unchanged))
    days = {day for piece in pieces for day in days_touched(calendar, piece.start, piece.end)}
    gone = {(each.absence, each.content) for each in ended}
    for first, last in merge(((day, day) for day in days), bridging=7):
        start, end = calendar.start_of(first).timestamp(), calendar.end_of(last).timestamp()
        standing = register.standing(store, start, end)
        kept = [each for each in standing if (each.absence, each.content) not in gone]
        come = [each for each in begun if (each.starts or 0) < end and (each.ends or 0) > start]
        yield _TouchedDays([day for day in days_between(first, last) if day in days], standing, kept + come)


def _hours(calendar: Calendar, touched: Iterable[_TouchedDays]) -> dict[dt.date, tuple[float, float]]:
    hours: dict[dt.date, tuple[float, float]] = {}
    for each in touched:
        before, after = (
            absent_hours(calendar, map(Revision.piece, with_calls_matched(rows)))
            for rows in (each.before, each.after)
        )
        hours |= {day: (before.get(day, 0), after.get(day, 0)) for day in each.days}
    return hours


def _overlaps(register: Register, store: Store, calendar: Calendar, delivery: Delivery) -> list[Delivery]:
    standing = [
        each
        for first, last in delivery.covers
        for each in register.between(
            store, calendar.start_of(first).timestamp(), calendar.start_of(last + DAY).timestamp()
        )
        if each.stands and not each.corrects and each.source != BY_HAND
    ]
    log = register.log(store, standing)
    one_of_each = {(each.source, each.deliveries): each for each in standing}.values()
    found = {(earlier := word_of(each, log, calendar).delivery).id: earlier for each in one_of_each}
    return sorted(found.values(), key=lambda each: each.order, reverse=True)


def _of_the_file(delivery: Delivery, reading: Reading | None) -> Iterator[Surprise]:
    if reading and reading.strays:
        days = merge((day := day_at(reading.calendar, row.start), day) for row in reading.strays)
        yield Surprise("stray_date", f"Far from the file's other rows: {spelled(days)}. Is a date mistyped?")
    if delivery.fault and delivery.covers:
        unknown = f"It withdraws nothing, and {spelled(delivery.covers)} may count as unknown"
        yield Surprise("largely_rejected", f"{delivery.fault.rstrip('.')}. {unknown} until it is mended.")


def _of_the_ids(namesakes: Sequence[Revision], effect: Effect, delivery: Delivery) -> Iterator[Surprise]:
    if not delivery.sheet:
        return
    gone = set(effect.ended())
    if taken := sorted({each.absence for each in namesakes if each.stands and each not in gone}):
        yield Surprise(
            "ids_restart",
            f"Other absences have some of its ids ({_some(taken)}). Both are kept, as with sheets that "
            "number their rows anew. If a date was corrected, undo the earlier delivery.",
        )
    others = [
        old.absence
        for old, new in effect.changed
        if old.employee and new.employee not in (None, old.employee)
    ]
    if others and not delivery.replaces:
        yield Surprise(
            "ids_reused",
            f"An earlier {delivery.title} gave some of its ids to other people on the same day "
            f"({_some(others)}), and they would no longer be absent. To keep both, rename this file.",
        )


def _of_the_loss(effect: Effect, delivery: Delivery) -> Iterator[Surprise]:
    lost, kept = len(effect.withdrawn), len(effect.new) + len(effect.changed) + len(effect.unchanged)
    if delivery.replaces and lost >= _LEAST_ALARMING_LOSS and lost > kept:
        yield Surprise(
            "many_withdrawn", f"It withdraws {lost:,} absences and lists only {kept:,}. Is it whole?"
        )


def _of_the_undo(register: Register, store: Store, effect: Effect, undo: Delivery) -> Iterator[Surprise]:
    """Without the second of three versions of a sheet, nothing says that the third replaces the first."""
    if not (undo.undoes and effect.new):
        return
    log = register.log(store, effect.new)
    if (target := log.records.get(undo.undoes)) and (later := log.successors(target.delivery)):
        back = log.listed(effect.new[0])[-1]
        yield Surprise(
            "comes_back",
            f"{target.delivery.title} had replaced {back.title}, whose absences come back beside those of "
            f"{later[0].title}. To keep only those, undo delivery {back.id} too.",
        )


def _of_the_calls(calendar: Calendar, touched: Iterable[_TouchedDays]) -> Iterator[Surprise]:
    new = []
    for each in touched:
        known = {echo.call for echo in likely_doubles(each.before)}
        new += [echo for echo in likely_doubles(each.after) if echo.call not in known]
    for echo in sorted(new, key=lambda echo: echo.call.piece().start)[:_MOST_DOUBLES_TOLD]:
        yield Surprise("likely_double", told(echo, calendar))
    if more := len(new[_MOST_DOUBLES_TOLD:]):
        yield Surprise("likely_double", f"So may {more:,} more. Each day's list of absences names them.")


def _some(ids: Sequence[str], most: int = 5) -> str:
    return ", ".join(ids[:most]) + ", ..." * (len(ids) > most)
