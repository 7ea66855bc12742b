"""Deliveries and absences in the words of the pages."""

import datetime as dt
from collections.abc import Mapping

from extraboard.domain import wording
from extraboard.domain.record import Record
from extraboard.domain.records.delivery import Delivery, DeliveryRecord, RowCounts
from extraboard.domain.records.log import first_undone
from extraboard.domain.stretches import Stretches

_WAYS = {
    "upload": "Uploaded",
    "import": "Imported",
    "followed": "Followed file",
    "poll": "Polled",
    "api": "Sent to the API",
    "events": "Sent as events",
    "earlier": "Stored before deliveries were recorded",
}
_BY_HAND = {
    "undo": "Undo",
    "afresh": "Fresh start",
    "vouch": "Day vouched for",
    "earlier": "Earlier records",
}
_FIELDS = {
    **{
        name: name.replace("_", " ")
        for name in ("start", "end", "role", "run", "name", "seniority", "choices")
    },
    **{name: name.replace("_", " ") for name in ("first_day", "last_day", "off_board")},
    **{"employee": "operator", "declared_at": "declared", "current_pattern": "now off"},
}


def way_of(delivery: Delivery) -> str:
    """How it came."""
    return _WAYS.get(delivery.kind, "By hand" if delivery.kind in ("hand", *_BY_HAND) else delivery.kind)


def title_of(delivery: Delivery, records: Mapping[str, DeliveryRecord] | None = None) -> str:
    """An undo is named for what it undoes, if that is among `records`."""
    first, undos = first_undone(delivery, records or {})
    if first.kind == "hand" and first.holds == "roster":
        title = "Empty roster"
    elif first.kind == "hand":
        title = first.summary[0].upper() + first.summary[1:]
    else:
        title = _BY_HAND.get(first.kind, first.title)
    return f"{'Undo' if undos % 2 else 'Redo'} of {title}" if undos else title


def counted(counts: RowCounts) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in counts if count) or "no change"


def changes(record: DeliveryRecord) -> str:
    rejected = record.delivery.rejected
    return counted(record.counts) + f"; {rejected:,} rejected" * bool(rejected)


def differences(old: Record, new: Record) -> str:
    """Between two versions of an absence or of a reserve."""
    before, after = dict(old), dict(new)
    return "; ".join(
        f"{label} {_told(before[name], after[name])} → {_told(after[name], before[name])}"
        for name, label in _FIELDS.items()
        if before.get(name) != after.get(name)
    )


def _told(value: object, other: object) -> str:
    if isinstance(value, dt.datetime):
        is_same_day = isinstance(other, dt.datetime) and other.date() == value.date()
        return f"{value:%H:%M}" if is_same_day else f"{wording.short_date(value)} {value:%H:%M}"
    if isinstance(value, tuple):
        return ", ".join(days((each,)) if isinstance(each, tuple) else each for each in value) or "none"
    return "none" if value in (None, "") else str(value)


def days_that_move(hours: Mapping[dt.date, tuple[float, float]]) -> list[dt.date]:
    """In order. All of them, if none does."""
    return sorted([day for day, (before, after) in hours.items() if before != after] or hours)


def days(stretches: Stretches, most: int = 2) -> str:
    shown = [wording.span(first, (last - first).days + 1) for first, last in stretches[:most]]
    return "; ".join(shown) + " and more" * (len(stretches) > most)


def notice(start: dt.datetime, declared: dt.datetime | None) -> str:
    """How long before its start an absence was known."""
    if declared is None:
        return "planned"
    minutes = round((start.timestamp() - declared.timestamp()) / 60)
    if not minutes:
        return "at its start"
    size = abs(minutes)
    length = f"{size} min" if size < 120 else f"{size // 60} h" if size < 48 * 60 else f"{size // 1440} days"
    return f"{length} {'ahead' if minutes > 0 else 'late'}"
