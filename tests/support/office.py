"""A clerk's view of the record: files and corrections in, through the real absence-ingest, and hours out."""

import datetime as dt
import itertools
import os
from contextlib import contextmanager

from extraboard.domain.calendar import DAY, days_between
from extraboard.events.envelope import Event
from extraboard.events.shapes import HistorySettled
from extraboard.feeds.contents import Contents
from extraboard.feeds.division import Division
from extraboard.feeds.importing import deliveries_in, import_folder, ship_upload, unspent
from extraboard.feeds.layouts import LAYOUTS
from extraboard.feeds.records import corrections
from extraboard.feeds.records.batches import as_deliveries
from extraboard.feeds.records.preview import preview
from extraboard.feeds.tables.source import Source
from extraboard.runtime import outbox
from extraboard.runtime.database import reading
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest.tables import DIVISIONS, REGISTER, SHAPES
from tests.support.garage import DIVISION, START, ZONE, Garage, at, settings

MONDAY, TUESDAY, WEDNESDAY = (START + n * DAY for n in (1, 2, 3))
CALENDAR = settings().calendar


def sheet(*rows, header="id,employee,start,end"):
    """Each row is a line, or an id, an employee, a day and the hours from 06:00."""
    lines = (
        row if isinstance(row, str) else f"{row[0]},{row[1]},{row[2]} 06:00,{row[2]} {6 + row[3]:02}:00"
        for row in rows
    )
    return "\n".join([header, *lines, ""])


def read_upload(kind, name, text, now, replaces=()):
    contents = Contents(Division(DIVISION, settings()), now)
    contents.add(LAYOUTS[kind], Source.of_bytes(name, text.encode()))
    return ship_upload(contents, LAYOUTS[kind], "", replaces)


class Office(Garage):
    def __init__(self, engine, *services, **changes):
        super().__init__(engine, *services or ["absence-ingest"])
        self.now, self._numbers = at(START + 10 * DAY, 12), itertools.count()
        self.configure(**changes)

    def post(self, events):
        """Sends them as they are. Gives their delivery, if they are one."""
        with self.engine.begin() as connection:
            outbox.write(connection, "test", events)
        self.settle()
        return next(iter(deliveries_in(events)), None)

    def later(self):
        self.now += dt.timedelta(minutes=1)
        return self.now

    @contextmanager
    def store(self):
        with reading(self.engine) as connection:
            yield Store(connection, DIVISION, self.now)

    def read(self, name, text, *replaces, kind="absences"):
        return read_upload(kind, name, text, self.later(), replaces)

    def upload(self, *file, **how):
        with self.store() as store:
            shipment = unspent(self.read(*file, **how), REGISTER, store)
        return self.post(shipment.events)

    def preview(self, events, file=None):
        with self.store() as store:
            return preview(REGISTER, store, CALENDAR, events, file)

    def folder_events(self, folder, text):
        folder.mkdir(exist_ok=True)
        zone = f'timezone = "{ZONE.key}"\nfirst_horizon = {START}\nsilent_after_days = 1\n'
        (folder / "division.toml").write_text(f'name = "North"\n{zone}')
        (folder / "reserves.csv").write_text("id\nR1\n")
        (folder / "absences.csv").write_text(text)
        os.utime(folder / "absences.csv", (0, self.later().timestamp()))
        events = import_folder(folder, self.now, division=DIVISION).events
        return [event for event in events if event.data.event_name == "delivery.made"]

    def single(self, *said, source="/dispatch"):
        """As an outside producer makes them."""
        now = self.later()
        return [Event(str(next(self._numbers)), source, now, data) for data in said]

    def batch(self, *said, **how):
        return as_deliveries(self.single(*said, **how), "payroll", self.now)

    def signature(self):
        return corrections.Signature("Ana", "A mistake", self.later())

    def undo(self, delivery):
        with self.store() as store:
            return self.post(corrections.undo(DIVISION, self.signature(), REGISTER.log(store), delivery))

    def standing(self, id_=None):
        with self.store() as store:
            found = sorted(REGISTER.standing(store, 0, 1e10), key=lambda each: (each.starts, each.absence))
        return [each for each in found if id_ in (None, each.absence)]

    def record(self, delivery):
        with self.store() as store:
            return REGISTER.find(store, delivery.id)

    def hours(self):
        """Of open work, as the other services were told."""
        return {each.date: each.open_minutes / 60 for each in self.shelved(SHAPES) if each.open_minutes}

    def known(self):
        return {day for stretch in self.last(HistorySettled).known_days for day in days_between(*stretch)}

    def alerts(self):
        return [alert.message for alert in self.shelved(DIVISIONS)[0].alerts]
