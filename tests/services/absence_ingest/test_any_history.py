"""Random uploads, corrections, undos, repeats, restarts and reordering, against a plain model."""

import random
from contextlib import ExitStack
from dataclasses import replace

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.records.delivery import DeliveryRecord
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.records.revision import Revision
from extraboard.domain.workload import day_at
from extraboard.events import parts
from extraboard.events.absences import AbsenceRetracted, HistoryLoaded
from extraboard.events.dead_letters import EventRejected
from extraboard.events.records import RecordsUpdated
from extraboard.feeds.importing import deliveries_in
from extraboard.feeds.records import corrections
from extraboard.runtime.database import open_folder, open_url
from extraboard.runtime.embedded import EmbeddedBus
from extraboard.runtime.kafka import throwaway_bus
from extraboard.services.absence_ingest.tables import REGISTER
from tests.services.absence_ingest.plain_model import FOLDER, Action, Pencil, is_undone
from tests.support.garage import DIVISION, absence, at
from tests.support.office import CALENDAR, MONDAY, Office, sheet

DAYS = [MONDAY + n * DAY for n in range(3)]
SHEETS = ("am.csv", "pm.csv", "week.csv")


class Clerks:
    """Few ids, days and lengths, so that they keep running into each other."""

    def __init__(self, office, seed, folder):
        self.office, self.rng, self.folder = office, random.Random(seed), folder
        self.actions, self.deliveries, self.sent, self.on_the_way = [], {}, [], []

    def act(self):
        weights = {self.upload: 8, self.import_folder: 3, self.post_batch: 4, self.correct: 4}
        weights |= {self.undo: 5, self.repeat: 2, self.start_afresh: 0.5}
        self.rng.choices(list(weights), list(weights.values()))[0]()

    def upload(self):
        name = self.rng.choice(SHEETS)
        rows = self._rows() if name == "week.csv" else self._rows(restart=True)
        replaces = tuple(self.rng.sample([*SHEETS, FOLDER], self.rng.choice([0, 0, 1, 2])))
        events = self.office.read(name, _written(rows), *replaces).events
        self._send(events, "sheet", name, rows, replaces)

    def import_folder(self):
        rows = self._rows()
        self._send(self.office.folder_events(self.folder, _written(rows)), "folder", rows=rows)

    def post_batch(self):
        rows = {key: self.rng.choice([hours, hours, None]) for key, hours in self._rows().items()}
        now = self.office.later()
        said = [
            absence(id_, day, 6, 6 + hours, employee=_employee(id_, day))
            if hours
            else AbsenceRetracted(division=DIVISION, id=id_, declared_at=now)
            for (id_, day), hours in rows.items()
        ]
        self._send(self.office.batch(*said), "batch", rows=rows)

    def correct(self):
        """From what has arrived, which may be out of date."""
        if standing := self.office.standing():
            seen, hours = self.rng.choice(standing), self.rng.choice([None, 5, 7])
            day, signed = day_at(CALENDAR, seen.starts), (DIVISION, self.office.signature(), seen)
            if hours:
                events = corrections.edit_absence(*signed, end=at(day, 6 + hours))
            else:
                events = corrections.withdraw_absence(*signed)
            self._send(events, "correction", rows={(seen.absence, day): hours})

    def undo(self):
        if counting := [each.id for each in self.actions if not is_undone(self.actions, each.id)]:
            target = self.rng.choice(self.rng.choice([counting, counting[-3:]]))
            log = DeliveryLog(DeliveryRecord(delivery=each, number=0) for each in self.deliveries.values())
            events = corrections.undo(DIVISION, self.office.signature(), log, self.deliveries[target])
            self._send(events, "undo", undoes=target)

    def start_afresh(self):
        self._send(corrections.start_afresh(DIVISION, self.office.signature()), "afresh")

    def repeat(self):
        """Under a new id, as when the inbox has forgotten it, or under its own."""
        if self.sent:
            again = self.rng.choice(["", str(self.rng.random())])
            self.on_the_way += [replace(each, id=each.id + again) for each in self.rng.choice(self.sent)]

    def deliver(self):
        self.rng.shuffle(self.on_the_way)
        self.office.post(self.on_the_way)
        self.on_the_way = []

    def _rows(self, restart=False):
        days = [self.rng.choice(DAYS)] if restart else DAYS
        keys = [(str(n) if restart else f"{day}-{n}", day) for day in days for n in (1, 2)]
        chosen = self.rng.sample(keys, self.rng.randint(1, min(4, len(keys))))
        return {key: self.rng.choice([2, 3, 8]) for key in chosen}

    def _send(self, events, *action, **more):
        (delivery,) = deliveries_in(events)
        if delivery.id in self.deliveries:
            return
        before = Pencil(self.actions).hours()
        self.actions.append(Action(delivery.id, *action, **more))
        if not self.on_the_way and delivery.kind != "api":
            shown = self.office.preview(events).hours
            assert {day: was for day, (was, _) in shown.items()} == {day: before.get(day, 0) for day in shown}
            after = before | {day: hours for day, (_, hours) in shown.items()}
            assert {day: hours for day, hours in after.items() if hours} == Pencil(self.actions).hours()
        self.deliveries[delivery.id] = delivery
        self.sent.append(events)
        self.on_the_way += events


def _employee(id_, day):
    return f"E{day:%d}.{id_}"


def _written(rows):
    return sheet(*((id_, _employee(id_, day), day, hours) for (id_, day), hours in rows.items()))


def play(office, seed, folder, steps, restart):
    clerks = Clerks(office, seed, folder)
    for step in range(1, steps + 1):
        clerks.act()
        if step == steps // 2:
            restart()
        if step == steps or clerks.rng.random() < 0.5:
            clerks.deliver()
            assert office.hours() == Pencil(clerks.actions).hours(), clerks.actions
    office.send(HistoryLoaded(division=DIVISION, since=DAYS[-1] + DAY, date=DAYS[-1]))
    assert office.known() == Pencil(clerks.actions).known(), clerks.actions
    assert office.said(EventRejected) == []

    updates = office.said(RecordsUpdated)
    copy = {(each.absence, each.content): Revision(**vars(each)) for u in updates for each in u.revisions}
    with office.store() as store:
        assert set(copy.values()) == set(REGISTER.select(store))


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(parts, "_ITEMS", 2)


def reopened(office):
    office.engine.dispose()
    office.bus = EmbeddedBus(office.engine, list(office.runners.values()))


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(n, marks=pytest.mark.slow) for n in range(4, 60))]
)
def test_embedded_ends_with_the_hours_of_a_plain_model(seed, tmp_path):
    office = Office(open_folder(tmp_path / "store", durable=False), silent_after_days=1)
    play(office, seed, tmp_path / "north", 40, lambda: reopened(office))
    office.engine.dispose()


@pytest.mark.parametrize("seed", [100, *(pytest.param(n, marks=pytest.mark.slow) for n in (101, 102))])
@pytest.mark.slow
def test_kafka_and_postgresql_end_with_the_hours_of_a_plain_model(seed, kafka, postgres, tmp_path):
    engine = open_url(postgres.new_database())
    office = Office(engine, silent_after_days=1)
    with ExitStack() as running:

        def restart():
            running.close()
            engine.dispose()
            office.bus = running.enter_context(
                throwaway_bus(engine, list(office.runners.values()), kafka.address)
            )

        restart()
        play(office, seed, tmp_path / "north", 40, restart)
    engine.dispose()
