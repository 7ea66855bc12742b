"""What a person has dropped stays dropped. Here the topics are the lost store's outbox."""

import datetime as dt
import json
import shutil

import pytest
import sqlalchemy as sa

from extraboard.events.absences import HistoryLoaded
from extraboard.events.envelope import Event
from extraboard.events.triggers import MarkupDue
from extraboard.live.backups.catching_up import CatchUp
from extraboard.runtime import outbox, tables
from extraboard.runtime.database import open_folder
from extraboard.runtime.migrate import migrate
from extraboard.runtime.runner import Received
from extraboard.services.wiring import SERVICES
from tests.support.commands import extraboard
from tests.support.garage import CUTOFF, DIVISION, START, absence

KEPT = {
    "parked": "SELECT service, division, body FROM runtime_parked",
    "letters": "SELECT service, origin FROM runtime_dead_letters",
    "absences": "SELECT count(*) FROM ingest_revisions",
    "jobs": "SELECT key FROM solver_jobs",
    "heard of": "SELECT DISTINCT division FROM runtime_heard WHERE service = 'absence-ingest'",
}
MISTYPED = HistoryLoaded(division=DIVISION, date=CUTOFF - dt.timedelta(days=2), settings_event="typo")


def kept(connection):
    return {name: sorted(connection.execute(sa.text(query)).all()) for name, query in KEPT.items()}


class Mishap:
    def __init__(self, garage, folder):
        migrate(garage.engine, *SERVICES.values())
        self.garage, self.folder = garage.configure(), folder

    def ask(self, *arguments):
        answer = extraboard(*arguments, "--data-dir", self.folder / "garage")
        assert answer.code == 0, answer.err
        self.garage.settle()
        return answer

    def send(self, data, id_):
        with self.garage.engine.begin() as connection:
            outbox.write(connection, "test", [Event(id_, "/payroll", self.garage.now, data)])
        self.garage.settle()

    def discard_the_wait(self):
        (wait,) = self.ask("waits", "list", "--json").json["waits"]
        self.ask("waits", "discard", wait["id"])

    def back_up(self):
        with self.garage.engine.begin() as connection:
            connection.execute(tables.outbox.update().values(sent=True))
            self.position, self.time = outbox.end(connection), self.garage.now
        self.garage.engine.dispose()
        shutil.copytree(self.folder / "garage", self.folder / "backup")

    def lost_and_restored(self):
        with self.garage.engine.connect() as connection:
            lost, tail = kept(connection), outbox.after(connection, self.position, 10**6)[0].values()
        records = [Received("tail", each.body, (), each.topic, self.time) for each in tail]
        engine = open_folder(self.folder / "backup", durable=False)
        with engine.begin() as connection:
            CatchUp(connection, self.time, self.garage.now).live_through(records)
            restored = kept(connection)
        engine.dispose()
        return lost, restored


@pytest.fixture
def mishap(garage, tmp_path):
    return Mishap(garage, tmp_path)


def stray(name):
    return absence(name, START).model_copy(update={"division": "nroth"})


def test_a_forgotten_division_stays_forgotten(mishap):
    mishap.send(stray("before"), "1")
    mishap.back_up()
    mishap.send(stray("after"), "2")
    mishap.ask("forget", "nroth")
    lost, restored = mishap.lost_and_restored()
    assert restored == lost and restored["parked"] == [] and restored["heard of"] == [(DIVISION,)]


def test_what_is_sent_again_after_the_last_forget_counts(mishap):
    mishap.back_up()
    for _ in range(2):
        mishap.send(stray("a"), "1")
        mishap.send(stray("b"), "2")
        mishap.ask("forget", "nroth")
    mishap.send(stray("a"), "1")
    lost, restored = mishap.lost_and_restored()
    assert restored == lost and [json.loads(row.body)["id"] for row in restored["parked"]] == ["1"]


def test_a_discarded_event_holds_nothing_up_again(mishap):
    mishap.back_up()
    mishap.send(MISTYPED, 'a/"é"%')
    mishap.send(absence("behind", START), "2")
    mishap.discard_the_wait()
    lost, restored = mishap.lost_and_restored()
    assert restored == lost and (restored["parked"], restored["absences"]) == ([], [(1,)])


def test_a_discarded_job_stays_discarded(mishap):
    mishap.back_up()
    mishap.send(MarkupDue(division=DIVISION, horizon_start=START, roster_event="typo"), "1")
    mishap.discard_the_wait()
    lost, restored = mishap.lost_and_restored()
    assert restored == lost and restored["jobs"] == []


@pytest.mark.parametrize("ran_out", ["before", "after"])
def test_a_discarded_letter_stays_discarded(mishap, ran_out):
    if ran_out == "after":
        mishap.back_up()
    mishap.send(MISTYPED, "1")
    for _ in range(2):
        mishap.garage.watch(dt.timedelta(minutes=10))
    if ran_out == "before":
        mishap.back_up()
    assert "Discarded 1." in mishap.ask("dead-letters", "discard", "--all").out
    lost, restored = mishap.lost_and_restored()
    assert restored == lost and restored["letters"] == restored["parked"] == []


def test_a_restore_without_kafka_does_not_send_a_forgotten_division_again(mishap, tmp_path):
    mishap.send(stray("a"), "1")
    mishap.back_up()
    mishap.ask("forget", "nroth")
    mishap.ask("backup", tmp_path / "file")
    assert (
        extraboard("restore", tmp_path / "file", "--without-kafka", "--data-dir", tmp_path / "new").code == 0
    )
    engine = open_folder(tmp_path / "new")
    with engine.connect() as connection:
        to_send = outbox.after(connection, 0, 10**6)[0].values()
    engine.dispose()
    assert [each.type for each in to_send if each.division == "nroth"] == ["extraboard.division.forgotten.v1"]
