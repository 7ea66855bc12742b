"""Holds an import against what is on record, and says what a person should know of it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from extraboard.cli import dispatching, records
from extraboard.domain.errors import InputError, NoResult
from extraboard.domain.rankings import as_ranked, conflicts
from extraboard.domain.records.delivery import EARLIER, FOLDER, Delivery
from extraboard.domain.records.rosters import roster_change
from extraboard.domain.stretches import holds
from extraboard.domain.workload import day_at
from extraboard.events.divisions import RosterUpdated
from extraboard.events.envelope import Data, Event, announce
from extraboard.events.rankings import ChoicesRanked
from extraboard.feeds.importing import SENDER, Shipment, unspent
from extraboard.feeds.records.corrections import Signature
from extraboard.feeds.records.history import delivery_status
from extraboard.feeds.records.preview import ChangePreview
from extraboard.live.records import LiveRecord, is_within_reach, live_record
from extraboard.runtime.deployment import Deployment

_MOST_ROWS_COMPARED = 100_000
_MOST_CONFLICTS_TOLD = 10
_SAID_BY_THE_READER = ("stray_date",)


class Compared(NamedTuple):
    shipment: Shipment
    seen: records.ShownChange | None
    notes: list[str]
    warnings: list[str]


def signed(author: str | None, reason: str) -> dict[str, str]:
    """An import that a timer starts may have neither."""
    try:
        author = dispatching.author(author)
    except InputError:
        if author:
            raise
    Signature(author or "-", reason.strip() or "-", dt.datetime.now(dt.UTC))  # which checks them
    return {"author": author or "", "reason": reason.strip()}


def sources_of(deliveries: Sequence[str], data_dir: Path | None, division: str) -> list[str]:
    if not deliveries:
        return []
    with records.opened(data_dir, division) as record:
        return [record.register.find(record.store, id_).delivery.source for id_ in deliveries]


def compared(
    shipment: Shipment, deployment: Deployment, now: dt.datetime, *, override_wishes: bool = False
) -> Compared:
    """With Kafka, an import needs no database, and without one it is simply sent."""
    if is_within_reach(deployment):
        with suppress(NoResult), live_record(deployment, shipment.division, now) as record:
            if record:
                settled, said = _of_own_rankings(record, shipment, override_wishes)
                found = _against(record, shipment)
                sent = replace(found.shipment, events=[*found.shipment.events, *settled])
                return found._replace(shipment=sent, warnings=[*said, *found.warnings])
    if override_wishes and deployment.kafka_brokers and not deployment.database_url:
        raise InputError(
            "--override-wishes: reserves' own rankings are in PostgreSQL; set EXTRABOARD_DATABASE_URL"
        )
    return Compared(shipment, None, [], [f"{each.fault}." for each in shipment.deliveries if each.fault])


def _against(record: LiveRecord, shipment: Shipment) -> Compared:
    shipment = unspent(_without_superseded_roster(record, shipment), record.register, record.store)
    log, notes = record.register.log(record.store), []
    for each in shipment.repeats:
        status = delivery_status(log, each)
        notes.append(
            f"{each.delivery.title} is on record as delivery {each.delivery.id}{status and ', '}{status}."
        )
    warnings = list(_of_the_roster(record, shipment))
    delivery = next((each for each in shipment.deliveries if each.holds == "absences"), None)
    if not delivery or not shipment.absences or len(shipment.absences.rows) > _MOST_ROWS_COMPARED:
        return Compared(shipment, None, notes, warnings)
    seen = record.preview(shipment.events, shipment.absences)
    warnings += [each.message for each in seen.surprises if each.kind not in _SAID_BY_THE_READER]
    if delivery.sheet and not shipment.absences.report.records.read:
        warnings.append("An empty sheet names no day. If nobody was absent, run `extraboard vouch DATE`.")
    return Compared(
        shipment,
        records.ShownChange.of(record, seen),
        notes,
        [*warnings, *_of_overlaps(delivery, seen), *_of_leftovers(record, delivery, seen)],
    )


def _without_superseded_roster(record: LiveRecord, shipment: Shipment) -> Shipment:
    """A folder's roster that came before rosters were on record is a repeat too, if another has followed."""
    rosters = record.register.rosters(record.store)
    for event in shipment.events:
        roster = event.data
        if isinstance(roster, RosterUpdated) and roster.delivery and roster.delivery.source == FOLDER:
            earlier = (
                [] if any(each.delivery.source == FOLDER for each in rosters) else record.earlier_rosters()
            )
            if roster.reserves in earlier and (rosters or roster.reserves != earlier[-1]):
                return replace(shipment, events=[each for each in shipment.events if each is not event])
    return shipment


def _of_own_rankings(
    record: LiveRecord, shipment: Shipment, override: bool
) -> tuple[list[Event[Data]], list[str]]:
    """The events that let the file's wishes count, and the warnings. Unless told to, it overrides nobody."""
    roster = next((each.data for each in shipment.events if isinstance(each.data, RosterUpdated)), None)
    if not (roster and roster.delivery and (differing := conflicts(roster.reserves, record.rankings()))):
        return [], []
    told = "; ".join(
        f"{own.reserve} ranked {', '.join(own.choices) or 'nothing'}, "
        f"and the file has {', '.join(each.choices)}"
        for each, own in differing[:_MOST_CONFLICTS_TOLD]
    )
    told += f"; and {len(differing) - _MOST_CONFLICTS_TOLD} more" * (len(differing) > _MOST_CONFLICTS_TOLD)
    if not override:
        cure = "Their own stand. To let the file's count, import it again with --override-wishes."
        return [], [f"The file's wishes conflict with reserves' own rankings: {told}. {cure}"]
    now, author = record.store.now, roster.delivery.author
    said = (
        ChoicesRanked.settling(roster.division, own, each, author, now, yields=True)
        for each, own in differing
    )
    return [announce(each, SENDER, now) for each in said], [f"The file's wishes now count instead: {told}."]


def _of_the_roster(record: LiveRecord, shipment: Shipment) -> Iterator[str]:
    own = record.rankings()
    for roster in (each.data for each in shipment.events if isinstance(each.data, RosterUpdated)):
        change = roster_change(as_ranked(record.roster_in_force(), own), as_ranked(roster.reserves, own))
        if roster.delivery and (losses := change.losses):
            yield f"{' '.join(losses)} If that is wrong: extraboard undo {roster.delivery.id} --reason ..."


def _of_overlaps(delivery: Delivery, seen: ChangePreview) -> Iterator[str]:
    """Only what it was not told to replace."""
    others = [each for each in seen.overlaps if not {each.source, each.name} & set(delivery.replaces)]
    if not others or delivery.source == FOLDER:
        return
    if earlier := next((each for each in others if delivery.name in (each.source, each.name)), None):
        cure = "--replace"
    else:
        earlier = others[0]
        cure = f"--in-place-of {earlier.id} (--replace is for a file of the same name)"
    yield (
        f"{delivery.name} was added to delivery {earlier.id} ({earlier.summary}), which has absences on the "
        f"same days. If it is a corrected version of that, import it again with {cure}."
    )


def _of_leftovers(record: LiveRecord, delivery: Delivery, seen: ChangePreview) -> Iterator[str]:
    """A folder cannot withdraw what it may have sent before deliveries were recorded."""
    if delivery.source != FOLDER or all(each.source != EARLIER for each in seen.overlaps):
        return
    listed = {each.absence for each in (*seen.unchanged, *seen.ended())}
    earlier = record.register.select(record.store, record.register.revisions.c.source == EARLIER)
    left = sum(
        each.stands
        and each.absence not in listed
        and holds(delivery.covers, day_at(record.calendar, each.starts or 0))
        for each in earlier
    )
    if left and not any(each.source == FOLDER for each in seen.overlaps):
        yield (
            f"Absences from before the upgrade that are on the days of {delivery.name} but not in it: "
            f"{left:,}. They stay. "
            "If this folder was the division's only source: extraboard undo earlier --reason ..."
        )
