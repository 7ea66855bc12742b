"""The events that an import or an upload sends."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.domain.records.delivery import FOLDER, Delivery, DeliveryRecord, delivery_id
from extraboard.domain.settings import Settings
from extraboard.domain.stretches import Stretch
from extraboard.events.absences import AbsenceReported, AbsenceRetracted, HistoryLoaded
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.envelope import Data, Event, announce, digest
from extraboard.events.mappings import MappingUpdated
from extraboard.events.records import DeliveryMade
from extraboard.feeds import layouts
from extraboard.feeds.absences.notices import notices_of
from extraboard.feeds.absences.reading import Reading
from extraboard.feeds.contents import Contents, read_contents
from extraboard.feeds.division import SETTINGS_FILE, Division, load_division
from extraboard.feeds.kinds import kind_of
from extraboard.feeds.pins import no_pins
from extraboard.feeds.portable import ReaderSetup, pack_mapping, unpacked
from extraboard.feeds.records.packing import describe, fingerprint_of, pack, roster_fingerprint
from extraboard.feeds.records.repeats import earlier_or_new
from extraboard.feeds.report import Report
from extraboard.feeds.single_file import read_single
from extraboard.feeds.tables.header import Layout
from extraboard.feeds.tables.source import Source
from extraboard.feeds.tables.table import Progress
from extraboard.runtime.register import Register
from extraboard.runtime.service import Store

Kind = Literal["absences", "reserves"]
SENDER = "import"


@dataclass(frozen=True)
class Shipment:
    division: str
    events: list[Event[Data]]
    reports: list[Report]
    absences: Reading | None = None
    repeats: tuple[DeliveryRecord, ...] = ()
    """Deliveries that were left out, since they are on record already."""

    @property
    def deliveries(self) -> list[Delivery]:
        return deliveries_in(self.events)

    @property
    def size(self) -> int:
        """How many events it amounts to, with one for each row. A mapping and no pins add nothing."""
        said = [event.data for event in self.events if not isinstance(event.data, MappingUpdated)]
        said = [each for each in said if each != no_pins(self.division)]
        return sum(
            len(each.reported + each.retracted) if isinstance(each, DeliveryMade) else 1 for each in said
        )


def deliveries_in(events: Sequence[Event[Data]]) -> list[Delivery]:
    found = (_delivery_in(event.data) for event in events)
    return list({delivery.id: delivery for delivery in found if delivery}.values())


def import_folder(
    path: Path,
    now: dt.datetime,
    progress: Progress | None = None,
    division: str | None = None,
    **signed: str,
) -> Shipment:
    """`division` takes the place of the folder's own id. `signed` are an author and a reason."""
    found = load_division(path)
    contents = read_contents(replace(found, id=division or found.id), now, progress)
    settings_stamp, today = _stamp(found.folder / SETTINGS_FILE), found.settings.calendar.day_of(now)
    edition = DivisionConfigured(division=contents.division.id, effective_from=today, settings=found.settings)
    events = [configured := _event(edition, settings_stamp, now)]
    events += mapping_events(contents.division, now)
    # The folder's own stamp moves when the file is deleted or put back.
    pins_stamp = "".join(map(_stamp, filter(None, [found.folder, contents.paths.pop("pins", None)])))
    events.append(_event(contents.pins or no_pins(contents.division.id), pins_stamp, now))
    for kind, file in contents.paths.items():
        claims = {"replaces": (FOLDER,), "whole": True} if kind == "absences" else {}
        stamp = _stamp(file) + settings_stamp * (kind != "reserves")
        events += _events(
            contents, kind, stamp, kind="import", source=FOLDER, name=file.name, **claims, **signed
        )
    events.append(_event(history_loaded(contents.division, None, now, configured.id), "", now))
    return Shipment(contents.division.id, events, list(contents.reports.values()), contents.absences)


def import_file(
    path: Path,
    division: str,
    settings: Settings,
    now: dt.datetime,
    progress: Progress | None = None,
    replaces: Sequence[str] = (),
    on_record: ReaderSetup | None = None,
    **signed: str,
) -> Shipment:
    """One file of any kind, through the mapping of a division.toml beside it, or else the one on record."""
    source, stamp, known = Source.of_path(path), _stamp(path), on_record or ReaderSetup()
    if (beside := path.parent / SETTINGS_FILE).is_file():
        contents = Contents(replace(load_division(path.parent), id=division, settings=settings), now)
        layout = _importable(path, source, contents.division)
        if layout is layouts.ABSENCES and contents.division.feeds.absences.reserves_from_roster:
            contents.add_files(layouts.RESERVES)
        contents.add(layout, source, progress)
        stamp += _stamp(beside) * (layout not in (layouts.ABSENCES, layouts.RESERVES))
    else:
        with unpacked(division, settings, known.mapping) as mapped:
            layout = _importable(path, source, mapped)
            roster = known.roster if layout is layouts.ABSENCES else None
            contents = read_single(mapped, layout, source, roster, now, progress)
    contents.reports[layout.kind].check_usable()
    return _ship_file(contents, layout, stamp, path.name, replaces, kind="import", **signed)


def _importable(path: Path, source: Source, division: Division) -> Layout:
    if (layout := kind_of(path, source, division)) is layouts.FINISHES:
        raise InputError(
            f"{path.name} is for `extraboard lineup` and `replay`; the live system keeps its own hours"
        )
    return layout


def ship_upload(
    contents: Contents, layout: Layout, stamp: str, replaces: Sequence[str], **signed: str
) -> Shipment:
    """Of a file that has been read. `stamp` tells it from an earlier upload of the same rows."""
    name = contents.reports[layout.kind].file
    return _ship_file(contents, layout, stamp, name, replaces, kind="upload", **signed)


def mapping_events(division: Division, now: dt.datetime) -> list[Event[Data]]:
    tods = division.feeds.schedule.tods
    files = [division.folder / SETTINGS_FILE, *sorted(division.resolve(tods).glob("*.txt") if tods else ())]
    return [_event(part, "".join(map(_stamp, files)), now) for part in pack_mapping(division)]


def unspent(shipment: Shipment, register: Register, store: Store) -> Shipment:
    """Leaves out the deliveries that are repeats, and gives a new id to one that is wanted back."""
    found = {each.id: earlier_or_new(register, store, each) for each in shipment.deliveries}
    events = []
    for event in shipment.events:
        if (delivery := _delivery_in(event.data)) is None:
            events.append(event)
        elif isinstance(new := found[delivery.id], Delivery):
            events.append(_delivered(event.data.model_copy(update={"delivery": new}), new))
    repeats = tuple(each for each in found.values() if isinstance(each, DeliveryRecord))
    return replace(shipment, events=events, repeats=repeats)


def history_loaded(
    division: Division, covered: Stretch | None, now: dt.datetime, settings_event: str | None = None
) -> HistoryLoaded:
    """Without `covered` it vouches for no day, and leaves that to the deliveries before it."""
    today = division.settings.calendar.day_of(now)
    since, last = covered or (today, today - DAY)
    return HistoryLoaded(division=division.id, since=since, date=last, settings_event=settings_event)


def absence_events(division: str, reading: Reading, stamp: str, **fields: Any) -> list[DeliveryMade]:
    """A whole file as one delivery. `stamp` tells it from an earlier one with the same rows."""
    notices = notices_of(reading, division)
    reported = [
        *notices.reports,
        *(each for each in notices.withdrawals if isinstance(each, AbsenceReported)),
    ]
    retracted = [each for each in notices.withdrawals if isinstance(each, AbsenceRetracted)]
    fingerprint = digest(f"{fingerprint_of(reported, retracted)} {reading.report.records.rejected}")
    id_ = delivery_id(fields["source"], fields.get("replaces"), fingerprint, stamp)
    return pack(division, describe(reading, id=id_, fingerprint=fingerprint, **fields), reported, retracted)


def _ship_file(
    contents: Contents, layout: Layout, stamp: str, name: str, replaces: Sequence[str], **fields: Any
) -> Shipment:
    name = name.replace("\0", "")[-200:].encode(errors="replace").decode()
    claims = {"sheet": True, "replaces": tuple(sorted(set(replaces)))} if layout is layouts.ABSENCES else {}
    events = _events(contents, layout.kind, stamp, source=name, name=name, **claims, **fields)
    if contents.absences and contents.absences.coverage():
        events.append(
            _event(history_loaded(contents.division, None, contents.now), events[0].id, contents.now)
        )
    return Shipment(contents.division.id, events, [contents.reports[layout.kind]], contents.absences)


def _events(contents: Contents, of: str, stamp: str, /, **fields: Any) -> list[Event[Data]]:
    """Of one kind of file. `fields` describe its delivery, if it makes one."""
    division, now = contents.division.id, contents.now
    if of == "absences" and contents.absences:
        parts = absence_events(division, contents.absences, stamp, time=now, **fields)
        return [_delivered(part, part.delivery) for part in parts]
    if of == "reserves":
        today = contents.division.settings.calendar.day_of(now)
        roster = RosterUpdated(division=division, effective_from=today, reserves=contents.reserves or ())
        fingerprint = roster_fingerprint(roster)
        found = {"fingerprint": fingerprint, "rejected": contents.reports[of].records.rejected}
        id_ = delivery_id(fields["source"], fingerprint, stamp)
        delivery = Delivery(id=id_, time=now, holds="roster", **found, **fields)
        return [_delivered(roster.model_copy(update={"delivery": delivery}), delivery)]
    said: dict[str, list[Data | None]] = {
        "open_duties": [contents.vacancies],
        "cancellations": [contents.cancellations],
        "posted_markups": [*contents.posted],
        "signup": [*contents.signups],
        "pins": [contents.pins],
    }
    return [_event(data, stamp, now) for data in said[of] if data]


def _delivery_in(data: Data) -> Delivery | None:
    return data.delivery if isinstance(data, DeliveryMade | RosterUpdated) else None


def _delivered(data: Data, delivery: Delivery) -> Event[Data]:
    return announce(data, SENDER, delivery.time, None if isinstance(data, DeliveryMade) else delivery.id)


def _event(data: Data, stamp: str, now: dt.datetime) -> Event[Data]:
    """Sending the same file again repeats its ids. Undoing an edit does not, because the stamp has moved."""
    return announce(data, SENDER, now, digest(data.model_dump_json(exclude={"effective_from"}) + stamp))


def _stamp(path: Path) -> str:
    return f"/{path.stat().st_mtime_ns}"
