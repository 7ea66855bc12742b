"""What the commands of the record share."""

import datetime as dt
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, Self

from extraboard.cli.dispatching import author
from extraboard.cli.live import live_now
from extraboard.cli.output import console, print_json, say, table, warn
from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.errors import InputError, NoResult
from extraboard.domain.records.delivery import RowCounts
from extraboard.domain.stretches import holds, spelled
from extraboard.events.envelope import Data, Event
from extraboard.feeds.importing import deliveries_in
from extraboard.feeds.records.corrections import Signature
from extraboard.feeds.records.doubts import doubts_of_entry, doubts_of_vouching
from extraboard.feeds.records.preview import ChangePreview
from extraboard.feeds.records.vouching import day_after_undo
from extraboard.live.records import LiveRecord, live_record
from extraboard.live.settings_lookup import find_division
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.sending import send

_DAYS_SHOWN = 14


@contextmanager
def opened(data_dir: Path | None, division: str | None) -> Iterator[LiveRecord]:
    deployment = Deployment.read(data_dir=data_dir)
    now = live_now(deployment)
    division, _ = find_division(deployment, division, now)
    with live_record(deployment, division, now) as record:
        if record is None:
            raise NoResult(f"absence-ingest has not taken {division} in yet; see `extraboard status`")
        yield record


def change(
    make: Callable[[LiveRecord, Signature], list[Event[Data]]],
    data_dir: Path | None,
    division: str | None,
    name: str | None,
    reason: str,
    as_json: bool,
) -> None:
    """Sends one change, and shows what it does."""
    with opened(data_dir, division) as record:
        events = make(record, Signature(author(name), reason, record.store.now))
        (delivery,), seen = deliveries_in(events), record.preview(events)
        shown, warnings = ShownChange.of(record, seen), [surprise.message for surprise in seen.surprises]
        if delivery.kind == "hand":
            warnings += doubts_of_entry(
                record.register, record.store, record.calendar, record.roster_in_force(), seen
            )
        elif delivery.kind == "vouch":
            warnings += doubts_of_vouching(record.store, record.calendar, delivery.vouches[0][0])
        of_the_day = day_after_undo(record.register, record.store, record.settings, delivery)
    send(Deployment.read(data_dir=data_dir), events)
    for warning in warnings:
        warn(warning, stderr=True)
    if as_json:
        print_json(
            {
                "division": record.store.division,
                "delivery": delivery.id,
                "warnings": warnings,
                **shown.as_json(),
            }
        )
        return
    if delivery.kind == "vouch":
        say(f"{spelled(delivery.vouches)} counts as known, with no absences but those on record.")
    elif of_the_day:
        say(of_the_day)
    elif delivery.holds == "absences":
        shown.show()
    say(f"Sent as delivery {delivery.id}. To take it back: extraboard undo {delivery.id} --reason ...")


def counted(counts: RowCounts, rejected: int = 0) -> str:
    fates = [*counts, ("rejected", rejected)]
    return ", ".join(f"{count:,} {fate}" for fate, count in fates if count)


class ShownChange(NamedTuple):
    counts: RowCounts
    moved: dict[dt.date, tuple[float | None, float]]
    """Absent hours before and after. A past day that nothing spoke of had no hours, and not zero."""

    @classmethod
    def of(cls, record: LiveRecord, seen: ChangePreview) -> Self:
        known = record.known_days()
        moved = {
            day: (before if before or day >= record.today or holds(known, day) else None, after)
            for day, (before, after) in sorted(seen.hours.items())
            if before != after
        }
        return cls(seen.counts, moved)

    def as_json(self) -> dict[str, object]:
        hours = [{"date": str(day), "before": was, "after": now} for day, (was, now) in self.moved.items()]
        return {"absences": self.counts.model_dump(), "hours": hours}

    def show(self) -> None:
        say(f"Absences: {counted(self.counts) or 'no change'}.")
        if 0 < len(moved := self.moved) <= _DAYS_SHOWN:
            rows = table("Day", "Absent hours before", "After", numbers_from=1)
            for day, (before, after) in moved.items():
                was = "unknown" if before is None else f"{before:,.1f}"
                rows.add_row(f"{day:%a %Y-%m-%d}", was, f"{after:,.1f}" if after else "none left")
            console().print(rows)
        elif moved:
            before, after = (sum(filter(None, hours)) for hours in zip(*moved.values(), strict=True))
            say(f"From {min(moved)} to {max(moved)}, {before:,.1f} hours on record become {after:,.1f}.")


def local(calendar: Calendar, seconds: float) -> dt.datetime:
    return dt.datetime.fromtimestamp(seconds, calendar.zone)


def parse_moment(flag: str, text: str, calendar: Calendar, after: dt.datetime | None) -> dt.datetime:
    """A date and a time, or a clock time alone: the first such from `after` on."""
    try:
        if ":" not in text:
            raise ValueError
        if len(text) > len("00:00:00"):
            moment = dt.datetime.fromisoformat(text)
            return moment if moment.tzinfo else moment.replace(tzinfo=calendar.zone)
        clock = dt.time.fromisoformat(text.zfill(5).replace("24:00", "00:00", text == "24:00"))
    except ValueError:
        raise InputError(f"{flag}: {text!r} is not a time such as 06:30 or '2026-03-02 06:30'") from None
    if after is None:
        raise InputError(f"{flag}: give the day too, as in '2026-03-02 {text}'")
    moment = dt.datetime.combine(after.astimezone(calendar.zone).date(), clock, calendar.zone)
    return moment if moment.timestamp() >= after.timestamp() else moment + DAY
