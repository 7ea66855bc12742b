"""Builds the read model. No handler reads what another topic wrote, so their interleaving cannot matter."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from extraboard.events.alerts import AlertAcknowledged, AlertChange, AlertCleared, AlertRaised, AlertUpdated
from extraboard.events.dead_letters import EventRejected
from extraboard.events.desk import DispatchAnswered, PinsUpdated
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.envelope import Data, Event, digest
from extraboard.events.lineups import LineupChanged, LineupDrafted, LineupPublished
from extraboard.events.mappings import MappingUpdated
from extraboard.events.markups import DraftClosed, MarkupDrafted, MarkupPublished, RequestRefused
from extraboard.events.rankings import ChoicesRanked
from extraboard.events.records import RecordsRequested, RecordsUpdated
from extraboard.events.scores import DayScored, HorizonScored, OutlookUpdated
from extraboard.events.shapes import DaySettled, HistorySettled, ShapeUpdated
from extraboard.runtime.database import upsert
from extraboard.runtime.revised import keep_highest
from extraboard.runtime.service import InBulk, Reopening, Service, Store
from extraboard.services.console import read_model as model
from extraboard.services.console.accounts import tables as accounts
from extraboard.services.console.alerts.keeping import keep_acknowledgement, keep_change
from extraboard.services.console.desk import tables as desk
from extraboard.services.console.mappings import keep_mapping
from extraboard.services.console.notices.news import AFTER_A_LULL, SOON, note_news
from extraboard.services.console.rankings import keep_ranking
from extraboard.services.console.read_model import (
    Answer,
    Award,
    Awards,
    Feed,
    Headline,
    Shape,
    markup_key,
)
from extraboard.services.console.reasons import for_the_webhook
from extraboard.services.console.records.doubles import doubled_calls
from extraboard.services.console.rejections import keep_rejection


def keep_shapes(store: Store, events: Sequence[Event[ShapeUpdated]]) -> None:
    shapes = [Shape(date=e.data.date, revision=e.data.revision, minutes=e.data.minutes) for e in events]
    keep_highest(store, model.shapes, [(str(shape.date), shape) for shape in shapes])
    feed = model.feeds.get(store) or Feed()
    times = [event.time.astimezone(dt.UTC) for event in events]
    last_change = max(feed.last_change or times[0], *times)
    through = max(feed.shapes_through, *(shape.revision for shape in shapes))
    model.feeds.put(store, feed.model_copy(update={"last_change": last_change, "shapes_through": through}))


def keep_marker(store: Store, event: Event[DaySettled | HistorySettled]) -> None:
    feed, marker = model.feeds.get(store) or Feed(), event.data
    if marker.revision < feed.revision:
        return
    changes: dict[str, object] = marker.model_dump(include={"revision", "known_days", "doubted_days"})
    if marker.date >= (feed.closed or marker.date):
        changes |= {"closed": marker.date, "silent_days": marker.silent_days or 0}
    elif isinstance(marker, HistorySettled) and marker.silent_days is not None:
        changes["silent_days"] = marker.silent_days
    model.feeds.put(store, feed.model_copy(update=changes))


def keep_records(store: Store, event: Event[RecordsUpdated]) -> list[RecordsRequested]:
    """After a gap, as when the console was down for longer than its topic keeps them, it asks for all."""
    feed, update = model.feeds.get(store) or Feed(), event.data
    model.register.copy(store, event)
    follows = (update.revision, update.part + 1) if update.part < update.parts else (update.revision + 1, 1)
    doubled = doubled_calls(store) if update.revisions else feed.doubled_calls
    model.feeds.put(store, feed.model_copy(update={"next_update": follows, "doubled_calls": doubled}))
    if (update.revision, update.part) == feed.next_update:
        return []
    return [RecordsRequested(division=store.division, expected=feed.next_update[0], received=update.revision)]


def keep_draft(store: Store, event: Event[MarkupDrafted]) -> None:
    markup = event.data
    key = markup_key(markup.horizon_start, draft=markup.draft)
    model.drafts.put(store, markup, key)
    model.headlines.put(store, _headline(event), key)
    # Its approval may have come first. A refusal gives way, when the roster that was lacking has arrived.
    if (known := model.answers.get(store, digest(markup.request))) is None or known.refusal:
        model.answers.put(store, Answer(draft=markup.draft), digest(markup.request))


def keep_version(store: Store, event: Event[MarkupPublished]) -> None:
    markup = event.data
    key = markup_key(markup.horizon_start, version=markup.version)
    model.versions.put(store, markup, key)
    model.headlines.put(store, _headline(event), key)
    model.answers.put(store, Answer(version=markup.version), digest(markup.request))
    kept = model.awards.get(store, markup.horizon_start)
    if kept is None or kept.version <= markup.version:
        model.awards.put(store, _awards(markup), markup.horizon_start)
    note_news(store, "markup", markup.horizon_start, SOON if markup.version == 1 else AFTER_A_LULL)
    _notify(store, replace(event, data=for_the_webhook(markup)))


def keep_refusal(store: Store, event: Event[RequestRefused]) -> None:
    model.answers.put(
        store, Answer(refusal=event.data.reason, draft=event.data.draft), digest(event.data.request)
    )


def keep_closed_draft(store: Store, event: Event[DraftClosed]) -> None:
    closed = event.data
    model.closed_drafts.put(store, closed, markup_key(closed.horizon_start, draft=closed.draft))
    if closed.request:
        model.answers.put(store, Answer(draft=closed.draft), digest(closed.request))


def keep_posted_lineup(store: Store, event: Event[LineupPublished]) -> None:
    model.posted_lineups.put(store, event.data, event.data.date)
    note_news(store, "lineup", event.data.date, SOON)


def keep_changed_lineups(store: Store, events: Sequence[Event[LineupChanged]]) -> None:
    keep_highest(store, model.changed_lineups, [(e.data.date, e.data) for e in events], by="version")
    for date in sorted({event.data.date for event in events}):
        note_news(store, "lineup", date, AFTER_A_LULL)


def keep_days(store: Store, events: Sequence[Event[DayScored]]) -> None:
    keep_highest(store, model.days, [(str(event.data.date), event.data) for event in events])


def keep_horizon(store: Store, event: Event[HorizonScored]) -> None:
    key = str(event.data.horizon_start)
    if keep_highest(store, model.horizons, [(key, event.data)]) and not event.data.days_scored:
        model.horizons.remove(store, key)


def keep_outlook(store: Store, event: Event[OutlookUpdated]) -> None:
    keep_highest(store, model.outlooks, [("", event.data)])


def keep_alert(store: Store, event: Event[AlertChange]) -> None:
    keep_change(store, event)
    if not isinstance(event.data, AlertUpdated) or event.data.worse:
        note_news(store, "alert", event.data.alert, SOON)
        _notify(store, event)


def keep_acknowledged(store: Store, event: Event[AlertAcknowledged]) -> None:
    keep_acknowledgement(store, event)
    note_news(store, "alert", event.data.alert, SOON)
    _notify(store, event)


def reopen(store: Store, back: Reopening) -> None:
    feed = model.feeds.get(store) or Feed()
    closed = feed.closed and min(feed.closed, back.closed_through)
    last_change = feed.last_change and min(feed.last_change, store.now)
    model.feeds.put(store, feed.model_copy(update={"closed": closed, "last_change": last_change}))
    for lineups in (model.posted_lineups, model.changed_lineups, desk.drafted_lineups):
        lineups.remove_from(store, back.next_lineup)


def _headline(event: Event[MarkupDrafted | MarkupPublished]) -> Headline:
    return Headline.model_validate({**dict(event.data), "time": event.time, "is_pick": event.data.is_pick})


def _awards(markup: MarkupPublished) -> Awards:
    return Awards(
        horizon_start=markup.horizon_start,
        version=markup.version,
        patterns=len(markup.briefing.settings.patterns),
        by_reserve={
            line.reserve: Award(pattern=line.pattern, choice=line.choice)
            for line in markup.lines
            if line.pattern
        },
    )


def _notify(store: Store, event: Event[Data]) -> None:
    """Queues the event for the webhook. A briefing's personal figures stay behind."""
    body = (event.abridged() or event).encode()
    # Events of one transaction share a time; then versions go in order, and a raising before its clearing.
    place = (
        event.data.version if isinstance(event.data, MarkupPublished) else type(event.data) is AlertCleared
    )
    key = f"{_moment(event)}{place:010}{digest(event.id)}"
    row = {"division": store.division, "key": key, "body": body, "attempts": 0, "not_before": 0}
    upsert(store.connection, model.notices, [row])


def _moment(event: Event[Data]) -> str:
    return f"{event.time.astimezone(dt.UTC):%Y%m%d%H%M%S%f}"


SERVICE = Service(
    name=model.NAME,
    tables=accounts.TABLES,  # the read model's, with those of the accounts
    migrations=Path(__file__).parent / "migrations",
    handlers={
        DivisionConfigured: model.settings.keep,
        RosterUpdated: model.rosters.keep,
        ChoicesRanked: keep_ranking,
        MappingUpdated: keep_mapping,
        RecordsUpdated: keep_records,
        ShapeUpdated: InBulk(keep_shapes),
        DaySettled: keep_marker,
        HistorySettled: keep_marker,
        MarkupDrafted: keep_draft,
        MarkupPublished: keep_version,
        DraftClosed: keep_closed_draft,
        RequestRefused: keep_refusal,
        EventRejected: keep_rejection,
        LineupPublished: keep_posted_lineup,
        LineupChanged: InBulk(keep_changed_lineups),
        LineupDrafted: desk.keep_drafted_lineup,
        DispatchAnswered: desk.keep_answer,
        PinsUpdated: desk.keep_pins,
        DayScored: InBulk(keep_days),
        HorizonScored: keep_horizon,
        OutlookUpdated: keep_outlook,
        AlertRaised: keep_alert,
        AlertUpdated: keep_alert,
        AlertAcknowledged: keep_acknowledged,
        AlertCleared: keep_alert,
    },
    reopen=reopen,
)
