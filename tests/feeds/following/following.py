"""A followed division folder on a simulated clock, with the real absence-ingest behind it."""

import datetime as dt
import os

import sqlalchemy as sa

from extraboard.domain.calendar import days_between
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.records import DeliveryMade
from extraboard.feeds.following.follower import Follower
from extraboard.feeds.following.state import TABLE_OWNER
from extraboard.feeds.records.corrections import Signature, undo
from extraboard.runtime import outbox, tables
from extraboard.runtime.database import reading
from extraboard.runtime.migrate import migrate
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest.known import known_days
from extraboard.services.absence_ingest.tables import REGISTER, state_of
from tests.support.garage import DIVISION, ZONE, Garage, at

TODAY = dt.date(2026, 3, 10)
SETTINGS = f'name = "North"\ntimezone = "{ZONE.key}"\nfirst_horizon = 2026-01-04\n'
HEADER = "id,employee,start,end"


def shift(id_, day, start=6, end=14):
    """A row for a day of March 2026, whose employee is named after its id."""
    return f"{id_},E{id_},2026-03-{day:02} {start:02}:00,2026-03-{day:02} {end:02}:00"


def table(*rows, header=HEADER):
    return "\n".join([header, *rows]) + "\n"


class Following:
    def __init__(self, engine, folder, services=("absence-ingest",)):
        self.garage, self.folder, self.now = Garage(engine, *services), folder, at(TODAY, 12)
        migrate(engine, TABLE_OWNER)
        (folder / "drop").mkdir(parents=True)
        self.write("reserves.csv", "id\nR1\nR2\n")
        self.configure()
        self.restart()

    def restart(self):
        self.follower = Follower(self.garage.engine, REGISTER, self.folder)

    def configure(self, settings=""):
        self.write("division.toml", SETTINGS + settings)
        return self

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        self.now += dt.timedelta(seconds=1)
        os.utime(path, (self.now.timestamp(),) * 2)

    def wait(self, **time):
        """Lets time pass, and then the follower and the services do all that they have to."""
        self.now += dt.timedelta(**time or {"seconds": 3})
        while self.follower.step(self.now):
            self.now += dt.timedelta(seconds=1)
        self.garage.now = self.now
        self.garage.settle()

    def drop(self, content, name="drop/absences.csv"):
        self.write(name, content)
        self.wait()

    def pieces(self):
        with reading(self.garage.engine) as connection:
            found = REGISTER.pieces(Store(connection, DIVISION, self.now), 0, 1e10)
        return sorted(found, key=lambda piece: (piece.start, piece.end, piece.employee or ""))

    def absent(self):
        """Who is absent, once for each piece that stands."""
        return sorted(piece.employee for piece in self.pieces())

    def times(self):
        return [f"{dt.datetime.fromtimestamp(piece.start, ZONE):%m-%d %H:%M}" for piece in self.pieces()]

    def alerts(self):
        cleared = {each.alert for each in self.garage.said(AlertCleared)}
        return [each.message for each in self.garage.said(AlertRaised) if each.alert not in cleared]

    def known(self):
        """The days of March that count."""
        with reading(self.garage.engine) as connection:
            division = state_of(Store(connection, DIVISION, self.now))
        days = known_days(division, self.now.astimezone(ZONE).date())
        return [day.day for stretch in days for day in days_between(*stretch) if day.month == 3]

    def sent(self, kind="reported"):
        return [row for part in self.garage.said(DeliveryMade) for row in getattr(part, kind)]

    def records(self, holds="absences"):
        """The deliveries on record, the earliest first."""
        with reading(self.garage.engine) as connection:
            found = REGISTER.latest(Store(connection, DIVISION, self.now), 1000)
        return [each for each in reversed(found) if each.delivery.holds == holds]

    def correct(self, correction, *arguments, **changes):
        self.now += dt.timedelta(seconds=1)
        events = correction(DIVISION, Signature("Dispatch", "a slip", self.now), *arguments, **changes)
        with self.garage.engine.begin() as connection:
            outbox.write(connection, "test", events)
        self.wait()

    def undo(self, record):
        with reading(self.garage.engine) as connection:
            log = REGISTER.whole_log(Store(connection, DIVISION, self.now))
        self.correct(undo, log, record.delivery)

    def revision(self, employee):
        with reading(self.garage.engine) as connection:
            standing = REGISTER.standing(Store(connection, DIVISION, self.now), 0, 1e10)
        return next(each for each in standing if each.employee == employee)

    def events(self):
        with reading(self.garage.engine) as connection:
            return connection.scalar(sa.select(sa.func.count()).select_from(tables.outbox))
