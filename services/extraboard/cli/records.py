"""What the commands of the record share."""

import datetime as dt
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from extraboard.cli.dispatching import author
from extraboard.cli.output import console, print_json, say, table, warn
from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.errors import InputError, NoResult
from extraboard.domain.records.delivery import RowCounts
from extraboard.events.envelope import Data, Event
from extraboard.feeds.importing import deliveries_in
from extraboard.feeds.records.corrections import Signature
from extraboard.feeds.records.preview import ChangePreview
from extraboard.live.records import LiveRecord, live_record
from extraboard.live.settings_lookup import find_division
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.sending import send

_DAYS_SHOWN = 14


@contextmanager
def opened(data_dir: Path | None, division: str | None) -> Iterator[LiveRecord]:
    deployment, now = Deployment.read(data_dir=data_dir), dt.datetime.now(dt.UTC)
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
        seen = record.preview(events)
    send(Deployment.read(data_dir=data_dir), events)
    (delivery,) = deliveries_in(events)
    for surprise in seen.surprises:
        warn(surprise.message, stderr=True)
    if as_json:
        print_json({"division": record.store.division, "delivery": delivery.id, **change_as_json(seen)})
        return
    if delivery.holds == "absences":
        show_change(seen)
    say(f"Sent as delivery {delivery.id}. To take it back: extraboard undo {delivery.id} --reason ...")


def counted(counts: RowCounts, rejected: int = 0) -> str:
    fates = [*counts, ("rejected", rejected)]
    return ", ".join(f"{count:,} {fate}" for fate, count in fates if count)


def change_as_json(seen: ChangePreview) -> dict[str, object]:
    hours = [{"date": str(day), "before": was, "after": now} for day, (was, now) in _moved(seen).items()]
    return {"absences": seen.counts.model_dump(), "hours": hours}


def show_change(seen: ChangePreview) -> None:
    say(f"Absences: {counted(seen.counts) or 'no change'}.")
    if 0 < len(moved := _moved(seen)) <= _DAYS_SHOWN:
        rows = table("Day", "Absent hours before", "After", numbers_from=1)
        for day, (before, after) in moved.items():
            rows.add_row(f"{day:%a %Y-%m-%d}", f"{before:,.1f}", f"{after:,.1f}")
        console().print(rows)
    elif moved:
        before, after = map(sum, zip(*moved.values(), strict=True))
        say(f"From {min(moved)} to {max(moved)}, {before:,.1f} absent hours become {after:,.1f}.")


def _moved(seen: ChangePreview) -> dict[dt.date, tuple[float, float]]:
    return {day: hours for day, hours in sorted(seen.hours.items()) if hours[0] != hours[1]}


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
