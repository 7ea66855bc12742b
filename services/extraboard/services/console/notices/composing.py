"""Turns news into the outbox's entries: one for each recipient who was last told something else."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from extraboard.events.lineups import LineupDrafted
from extraboard.printouts.posting import Posting
from extraboard.services.console.alerts.listing import find_alerts
from extraboard.services.console.desk.tables import lineup_on
from extraboard.services.console.division import DivisionView
from extraboard.services.console.notices import destinations, outbox, tables, texts
from extraboard.services.console.notices.destinations import MAIL
from extraboard.services.console.notices.outbox import PENDING, OutboxEntry
from extraboard.services.console.notices.recipients import Recipients
from extraboard.services.console.notices.texts import NoticeText
from extraboard.services.console.own.view import duty_of
from extraboard.services.console.rankings import WishRound

Target = tuple[str, str]
"""A destination, and a recipient there."""
Told = dict[Target, str]
Texts = Iterator[tuple[Target, NoticeText | None]]


def compose(division: DivisionView, kind: str, subject: str) -> list[OutboxEntry]:
    """The entries that change. It only reads."""
    connection, now, column = division.store.connection, division.store.now, tables.outbox.c
    same = column.division == division.id, column.kind == kind, column.subject == subject
    kept = {(each.destination, each.recipient): each for each in outbox.entries(connection, *same)}
    told = {target: each.told for target, each in kept.items()}
    writer = {"markup": _of_markup, "lineup": _of_lineup, "alert": _of_alert}[kind]
    wanted = {
        target: text
        for target, text in writer(division, subject, told)
        if text and text.gist != told.get(target) and text.expires > now
    }
    changed = [
        each._replace(state="withdrawn")
        for target, each in kept.items()
        if each.state in PENDING and target not in wanted
    ]
    for target, text in wanted.items():
        words: dict[str, Any] = text._asdict() | {"expires": text.expires.timestamp()}
        if (entry := kept.get(target)) and entry.state in PENDING:  # it keeps its place, and its failures
            changed.append(entry._replace(**words))
        else:
            fresh: dict[str, Any] = {
                "address": "",
                "problem": "",
                "failures": 0,
                "time": now.timestamp(),
                "not_before": 0,
            }
            key = {"division": division.id, "kind": kind, "subject": subject}
            fresh |= key | {"destination": target[0], "recipient": target[1]}
            changed.append(OutboxEntry(state="waiting", told=told.get(target, ""), **words, **fresh))
    return changed


def _of_markup(division: DivisionView, subject: str, told: Told) -> Texts:
    start = dt.date.fromisoformat(subject)
    markup = division.existing_markup(start, division.latest_version(start))
    lines = {line.reserve: line for line in markup.lines}
    for target in _reserves(division):
        yield target, texts.of_days_off(division, markup, lines.get(target[1]), told.get(target, ""))


def _of_lineup(division: DivisionView, subject: str, told: Told) -> Texts:
    date = dt.date.fromisoformat(subject)
    lineup = lineup_on(division.store, date)
    if lineup is None or isinstance(lineup, LineupDrafted):
        return
    posting = Posting(lineup, division.settings, "posted")
    duties = {line.reserve: duty_of(posting, line) for line in lineup.shifts if not line.call_in}
    for target in _reserves(division):
        yield target, texts.of_duty(division, date, duties.get(target[1]), told.get(target, ""))


def _reserves(division: DivisionView) -> list[Target]:
    has_mail = MAIL in destinations.every(division.store.connection)
    return [(MAIL, id_) for id_ in WishRound(division).staff] if has_mail else []


def _of_alert(division: DivisionView, subject: str, told: Told) -> Texts:
    connection = division.store.connection
    alert = next((a for a in find_alerts(connection, division.id, cleared=False) if a.alert == subject), None)
    if alert is None or alert.in_hand:
        return
    for destination in destinations.every(connection).values():
        if destination.server:
            recipients = [each.id for each in Recipients(connection).dispatchers(division.id) if each.email]
        else:
            recipients = [""] if destination.division in (None, division.id) else []
        for target in ((destination.id, each) for each in recipients):
            yield target, texts.of_alert(division, alert, told.get(target, ""))
