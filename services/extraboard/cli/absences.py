"""Finds and shows absences for the commands of the record."""

import datetime as dt
from typing import Any

from extraboard.cli.output import console, plain, print_json, say, table, warn
from extraboard.cli.records import local, parse_moment
from extraboard.domain.calendar import DAY, Calendar
from extraboard.domain.errors import InputError
from extraboard.domain.records.calls import with_calls_matched
from extraboard.domain.records.delivery import Delivery
from extraboard.domain.records.revision import Revision
from extraboard.domain.records.words import word_of
from extraboard.domain.stretches import holds
from extraboard.domain.workload import ALWAYS_KNOWN, day_at
from extraboard.feeds.records.echoes import to_check, told
from extraboard.feeds.records.history import history_of
from extraboard.feeds.records.preview import absent_hours
from extraboard.live.records import LiveRecord

_SHORTEST_BEGINNING = 6
"""Of a made id. Any fewer characters might be a mistyped id of the file's own."""
_HEADERS = "Id", "Employee", "Run", "Start", "End", "Declared", "Source", "Delivery"


def show_day(record: LiveRecord, day: dt.date, as_json: bool) -> None:
    register, store, calendar = record.register, record.store, record.calendar
    standing = register.standing(store, calendar.start_of(day).timestamp(), calendar.end_of(day).timestamp())
    standing.sort(key=lambda each: (each.starts, each.absence, each.source))
    log = register.log(store, standing)
    rows = [_row(calendar, each, word_of(each, log, calendar).delivery) for each in standing]
    hours = absent_hours(calendar, map(Revision.piece, with_calls_matched(standing))).get(day, 0.0)
    warnings = [told(echo, calendar) for echo in to_check(standing, calendar, day)]
    is_known = holds(record.known_days(), day)
    if as_json:
        about = {"division": store.division, "date": str(day), "known": is_known, "warnings": warnings}
        print_json(about | {"hours": hours if rows or is_known else None, "absences": rows})
        return
    _print(rows)
    total = f"{day:%a %Y-%m-%d}: {hours:,.1f} hours of regular operators' absence."
    if is_known:
        say(total)
    elif rows:
        say(f"{total} No delivery vouches for the day, so there may be more.")
    else:
        say(f"{day}: {'unknown' if day < record.today else 'none yet'}.")
    for warning in warnings:
        warn(warning)


def show_history(record: LiveRecord, id_: str, day: dt.date | None, as_json: bool) -> None:
    register, store, calendar = record.register, record.store, record.calendar
    rows, seen = [], set[str]()
    for revision in sorted(_with_id(record, id_, day), key=lambda each: (each.starts or 0, each.content)):
        if revision.content not in seen:
            for said, delivery, status in history_of(register, store, calendar, revision):
                seen.add(said.content)
                signed = {"author": delivery.author, "reason": delivery.reason, "status": status}
                rows.append(_row(calendar, said, delivery) | signed)
    if not rows:
        raise InputError(f"--history: no absence has had the id {id_!r}{f' on {day}' if day else ''}")
    if as_json:
        print_json({"division": store.division, "history": rows})
    else:
        _print(rows, "By", "Reason", "Now")


def one_standing(record: LiveRecord, id_: str, day: dt.date | None, source: str | None) -> Revision:
    found = [each for each in _with_id(record, id_, day) if each.stands and source in (None, each.source)]
    if len(found) == 1:
        return found[0]
    if not found:
        raise InputError(f"no such absence stands with the id {id_!r}; see `extraboard absences DATE`")
    latest = sorted(found, key=lambda each: each.piece(), reverse=True)[:5]
    choices = (
        f"--date {day_at(record.calendar, each.piece().start)} --source {each.source!r}" for each in latest
    )
    raise InputError(f"{len(found):,} absences have the id {id_!r}; say which: {', or '.join(choices)}")


def times_of(
    calendar: Calendar, day: dt.date | None, seen: Revision | None, *texts: str | None
) -> dict[str, dt.datetime]:
    """From a start, an end and a time of declaring. A clock time is the one that fits the absence."""
    (start, end, declared), times = texts, {}
    begins = local(calendar, seen.piece().start) if seen else None
    day = calendar.day_of(begins) if begins else day
    if start:
        begins = times["start"] = parse_moment(
            "--start", start, calendar, calendar.start_of(day) if day else None
        )
    if end:
        times["end"] = parse_moment("--end", end, calendar, begins)
    if declared:  # a call may come a little after the start
        times["declared_at"] = parse_moment("--declared", declared, calendar, begins and begins - DAY * 0.75)
    return times


def _with_id(record: LiveRecord, id_: str, day: dt.date | None) -> list[Revision]:
    register, store = record.register, record.store
    if not (found := register.with_ids(store, [id_])) and len(id_) >= _SHORTEST_BEGINNING:
        found = register.select(store, register.revisions.c.absence.startswith(id_, autoescape=True))
        found = found if len({each.absence for each in found}) == 1 else []
    return [
        each for each in found if not day or (each.starts and day_at(record.calendar, each.starts) == day)
    ]


def _row(calendar: Calendar, revision: Revision, delivery: Delivery) -> dict[str, Any]:
    declared = revision.known if revision.stands else revision.declared
    times = {"start": revision.starts, "end": revision.ends, "declared_at": declared}
    return {
        "id": revision.absence,
        "employee": None if revision.is_expired else revision.employee,
        "role": "reserve" if revision.reserve else "regular",
        "run": revision.run,
        **{name: local(calendar, at).isoformat() if at else None for name, at in times.items()},
        "planned": declared == ALWAYS_KNOWN,
        "source": revision.source,
        "delivery": delivery.id,
    }


def _print(rows: list[dict[str, Any]], *more: str) -> None:
    made = table(*_HEADERS, *more)
    made.columns[0].no_wrap = made.columns[len(_HEADERS) - 1].no_wrap = True
    for row in rows:
        start, end, declared = (
            (row[name] or "")[5:16].replace("T", " ") for name in ("start", "end", "declared_at")
        )
        who = (row["employee"] or "") + " (reserve)" * (row["role"] == "reserve")
        cells = [
            row["id"],
            who,
            row["run"] or "",
            start,
            end,
            declared or "ahead",
            row["source"],
            row["delivery"],
        ]
        made.add_row(*map(plain, cells + [row[name] for name in ("author", "reason", "status") if more]))
    if rows:
        console().print(made)
