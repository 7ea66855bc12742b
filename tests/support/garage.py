"""A small division on the real services, which a test drives event by event."""

import datetime as dt
import itertools
from dataclasses import replace
from zoneinfo import ZoneInfo

import sqlalchemy as sa

from extraboard.domain.calendar import DAY, days_between
from extraboard.domain.patterns import STANDARD_PATTERNS
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Settings
from extraboard.events.absences import AbsenceReported, HistoryLoaded
from extraboard.events.decoding import decode_any_size
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.envelope import announce
from extraboard.replay.simulation import Simulation
from extraboard.runtime import outbox, tables
from extraboard.runtime.database import reading
from extraboard.runtime.embedded import EmbeddedBus
from extraboard.runtime.runner import Runner
from extraboard.runtime.service import Store
from extraboard.runtime.waits import Waits
from extraboard.services.wiring import SERVICES
from tests.support.stores import with_tables

ZONE = ZoneInfo("America/Los_Angeles")
DIVISION = "north"
START = dt.date(2026, 1, 4)
CUTOFF = dt.date(2025, 12, 31)
WEEKEND_FIRST = ("Sat-Sun", "Sun-Mon", "Fri-Sat", "Thu-Fri", "Wed-Thu", "Tue-Wed", "Mon-Tue")


def at(day, hour=0.0):
    """A clock time in the division, as an instant."""
    return (dt.datetime.combine(day, dt.time(), ZONE) + dt.timedelta(hours=hour)).astimezone(dt.UTC)


def settings(**changes):
    fields = {"name": "North", "timezone": ZONE.key, "first_horizon": START}
    return Settings.model_validate(fields | {"forecast": {"totals": 3, "shapes": 2}} | changes)


def board(size=7, **fields):
    return [Reserve(id=f"R{n}", seniority=n, choices=WEEKEND_FIRST, **fields) for n in range(1, size + 1)]


def absence(id_, day, start=6, end=14, **fields):
    return AbsenceReported(division=DIVISION, id=id_, start=at(day, start), end=at(day, end), **fields)


def sick_calls(first, last, each_day=3):
    """Synthetic absences, declared as they start."""
    return [
        absence(f"{day}-{n}", day, 5 + 4 * (n % 3), 13 + 4 * (n % 3), employee=f"E{n}")
        for day in days_between(first, last)
        for n in range(each_day + day.toordinal() % 2)
    ]


class Garage:
    def __init__(self, engine, *only):
        services = [
            service for name, service in SERVICES.items() if name in only or (not only and name != "console")
        ]
        with_tables(engine, *services)
        self.engine = engine
        self.runners = {service.name: Runner(service) for service in services}
        self.bus = EmbeddedBus(engine, list(self.runners.values()))
        self.now = at(CUTOFF, 12)
        self._keys = itertools.count()

    def write(self, *said, source=None):
        """Each is a new event, even if it says what an earlier one did."""
        events = [announce(data, "test", self.now, f"key-{next(self._keys)}") for data in said]
        with self.engine.begin() as connection:
            outbox.write(connection, "test", [replace(each, source=source or each.source) for each in events])
        self.now += dt.timedelta(seconds=1)

    def send(self, *said):
        self.write(*said)
        self.settle()

    def settle(self):
        if "markup-solver" in self.runners:
            Simulation(self.engine, self.runners, self.bus).settle(self.now)
        else:
            self.bus.drain(self.now)

    def configure(self, reserves=None, **changes):
        today = self.now.astimezone(ZONE).date()
        self.send(
            DivisionConfigured(division=DIVISION, effective_from=today, settings=settings(**changes)),
            RosterUpdated(
                division=DIVISION, effective_from=today, reserves=board() if reserves is None else reserves
            ),
        )
        return self

    def load(self, *more, days=35, each_day=3):
        """History up to yesterday."""
        yesterday = self.now.astimezone(ZONE).date() - DAY
        history = sick_calls(yesterday - (days - 1) * DAY, yesterday, each_day)
        self.send(*history, *more, HistoryLoaded(division=DIVISION, date=yesterday))
        return self

    def tick(self, now):
        self.now = now
        for runner in self.runners.values():
            runner.tick(self.engine, now)
            self.settle()

    def watch(self, later):
        """Each service looks at what waits."""
        self.settle()
        self.now += later
        for runner in self.runners.values():
            Waits(runner).watch(self.engine, self.now)
        self.settle()

    def plan(self):
        """Passes the first cutoff."""
        self.tick(at(CUTOFF + DAY, 3))
        return self

    def live_through(self, first, last, each_day=3):
        for day in days_between(first, last):
            self.now = at(day, 23)
            self.write(*sick_calls(day, day, each_day))
            self.tick(at(day + DAY, 3))

    def said(self, kind):
        query = sa.select(tables.outbox.c.body).where(tables.outbox.c.type == kind.event_type())
        with reading(self.engine) as connection:
            bodies = connection.scalars(query.order_by(tables.outbox.c.position))
            return [decode_any_size(body, self.now).data for body in bodies]

    def last(self, kind, /, **fields):
        matching = [data for data in self.said(kind) if all(getattr(data, k) == v for k, v in fields.items())]
        return matching[-1] if matching else None

    def shelved(self, shelf):
        with reading(self.engine) as connection:
            return shelf.all(Store(connection, DIVISION, self.now))


def rotating_board(size=7):
    """Everyone comes from a different pattern."""
    return [
        reserve.model_copy(update={"current_pattern": STANDARD_PATTERNS[index % 7]})
        for index, reserve in enumerate(board(size))
    ]


def longest_run(days):
    return max(map(len, days.replace("L", "W").replace("-", "O").split("O")))
