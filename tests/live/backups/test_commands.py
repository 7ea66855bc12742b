"""`backup` and `restore` on PostgreSQL, and with a real broker."""

import os
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from unittest import mock

import pytest
import sqlalchemy as sa
from aiokafka.admin import AIOKafkaAdminClient, RecordsToDelete

import extraboard as package
from extraboard.events.divisions import DivisionConfigured
from extraboard.events.envelope import announce
from extraboard.live.backups import making
from extraboard.live.backups.bookmark import Bookmark
from extraboard.live.backups.files import table_owners
from extraboard.runtime import offsets, outbox, tables
from extraboard.runtime.kafka.client import Client
from extraboard.runtime.kafka.places import start_noting
from extraboard.runtime.kafka.producing import Producer
from extraboard.runtime.kafka.reader import Reader
from extraboard.runtime.kafka.relaying import relay
from extraboard.runtime.kafka.topics import delete_topics
from extraboard.runtime.migrate import migrate, migrate_to, versions_of
from extraboard.runtime.sending import send
from extraboard.services.wiring import SERVICES
from tests.support.commands import extraboard
from tests.support.garage import Garage, settings
from tests.support.outsider import Outsider, event
from tests.support.processes import Site
from tests.support.programs import free_port
from tests.support.tally import NOW, absence
from tests.support.traffic import scalar, unacknowledged

ABSENCES = "SELECT count(*) FROM ingest_revisions"
PARKED = "SELECT count(*) FROM runtime_parked"
SETTINGS = announce(
    DivisionConfigured(division="north", effective_from=NOW.date(), settings=settings()), "t", NOW
)
SOUTH = announce(SETTINGS.data.model_copy(update={"division": "south"}), "t", NOW)


def ask(site, *arguments):
    with mock.patch.dict(os.environ, site.environment):
        return extraboard(*arguments)


def contents(engine):
    found = sa.MetaData()
    found.reflect(engine)
    with engine.connect() as connection:
        return {name: set(connection.execute(table.select())) for name, table in found.tables.items()}


def after_the_loss(site, postgres, **changes):
    place = {"database_url": postgres.new_database()} if "database_url" in site.settings else {}
    return Site(site.folder, **site.settings | place | {"data_dir": site.folder / "second"} | changes)


def stray(division, id_="stray"):
    sent = absence(id_)
    return replace(sent, data=sent.data.model_copy(update={"division": division}))


def taken_and_parked(site):
    return scalar(site.engine, ABSENCES), scalar(site.engine, PARKED)


def ingest_until(site, counts):
    node = site.start("absence-ingest").wait_until_ready()
    site.wait_for(lambda: taken_and_parked(site) == counts)
    assert node.terminate() == 0


def relay_once(site):
    with closing(Producer(site.deployment)) as producer:
        assert relay(site.engine, producer)


def test_every_line_of_migrations_is_copied():
    folders = set(Path(package.__file__).parent.glob("**/migrations"))
    assert {each.parent.name for each in folders - {owner.migrations for owner in table_owners()}} == {
        "runtime"
    }


def test_a_backup_that_lacks_its_place_on_kafka_says_so(garage, tmp_path, monkeypatch):
    def back_up(name):
        return " ".join(extraboard("backup", tmp_path / name, "--data-dir", tmp_path / "garage").out.split())

    garage.configure()
    assert "Warning" not in back_up("embedded")
    with garage.engine.begin() as connection:
        connection.execute(tables.outbox.update().values(sent=True))
    assert "runs on Kafka, but EXTRABOARD_KAFKA_BROKERS is not set" in back_up("blind")

    empty = Bookmark(time=NOW, cluster="a", prefix="typo", ends={"absences": {0: 0}}, taken={})
    monkeypatch.setattr(making, "_kafka_held", lambda *_: nullcontext(empty))
    assert "the topics of the prefix typo are empty" in back_up("mistyped")

    monkeypatch.setenv("EXTRABOARD_KAFKA_BROKERS", "127.0.0.1:9092")  # which is not asked
    for name, warns in (("embedded", False), ("blind", True)):
        restored = extraboard("restore", tmp_path / name, "--data-dir", tmp_path / f"from-{name}")
        assert ("does not know its place on Kafka" in " ".join(restored.out.split())) == warns


@pytest.mark.slow
def test_a_store_goes_from_postgresql_to_either_kind_whole(postgres, tmp_path):
    with Site(tmp_path, database_url=postgres.new_database()) as site:
        assert "holds no live system" in ask(site, "backup", tmp_path / "none").err
        migrate(site.engine, *table_owners())
        Garage(site.engine, *SERVICES).configure(name="北 \\N\t🚌").load(days=3)
        with site.engine.begin() as connection:  # as when it has been pruned
            last = outbox.end(connection)
            connection.execute(tables.outbox.delete().where(tables.outbox.c.position > 3))
        backup = tmp_path / "monday.sqlite"
        assert ask(site, "backup", backup).code == 0
        assert backup.stat().st_mode & 0o077 == 0
        assert "already holds a store" in ask(site, "restore", backup).err
        for second in (after_the_loss(site, postgres), Site(tmp_path)):
            with second:
                assert ask(second, "restore", backup).code == 0
                assert contents(second.engine) == contents(site.engine)
                with second.engine.begin() as connection:
                    outbox.write(connection, "test", [absence("next")])
                    assert outbox.end(connection) == last + 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["monday.sqlite", "store"]


@pytest.mark.slow
def test_an_older_store_is_backed_up_as_it_is(postgres, tmp_path):
    with (
        Site(tmp_path, database_url=postgres.new_database()) as site,
        after_the_loss(site, postgres) as second,
    ):
        first = {"runtime": "0001", "console": "0001"}
        with site.engine.begin() as connection:
            migrate_to(connection, table_owners(), first)
        assert (
            ask(site, "backup", tmp_path / "old").code == ask(second, "restore", tmp_path / "old").code == 0
        )
        for each in (site, second):
            with each.engine.connect() as connection:
                assert versions_of(connection, table_owners()) == first


@pytest.fixture(params=["postgresql", "sqlite"])
def lagging(request, kafka, postgres, tmp_path):
    """Backed up while absence-ingest had 25 absences yet to take, and a 26th waited in the outbox."""
    site = Site.on(tmp_path, kafka, postgres, failover_seconds=6, kafka_partitions=1)
    if request.param == "sqlite":
        del site.settings["database_url"]
        site.engine = site.deployment.open_store(create=True)
    with site:
        migrate(site.engine, *SERVICES.values())
        send(site.deployment, [SETTINGS, *(absence(str(number)) for number in range(25))])
        with site.engine.begin() as connection:
            outbox.write(connection, "console", [absence("in the outbox")])
        assert ask(site, "backup", tmp_path / "backup").code == 0
        yield site


@pytest.mark.slow
def test_nothing_is_lost_though_a_service_lagged_at_the_backup(lagging, postgres, tmp_path):
    send(lagging.deployment, [absence("later")])
    with after_the_loss(lagging, postgres) as second:
        if "database_url" in lagging.settings:
            node = lagging.start("absence-ingest").wait_until_ready()
            lagging.wait_for(lambda: not unacknowledged(lagging, "absence-ingest"))
            assert "absence-ingest is running" in ask(second, "restore", tmp_path / "backup").err
            assert node.terminate() == 0
        assert "caught up with" in ask(second, "restore", tmp_path / "backup").out
        assert scalar(second.engine, ABSENCES) == 27
        assert [unacknowledged(second, service) for service in SERVICES] == [0] * len(SERVICES)


@pytest.mark.slow
@pytest.mark.parametrize("lagging", ["postgresql"], indirect=True)
def test_topics_that_have_lost_records_are_noticed(lagging, postgres, tmp_path):
    backup, deployment = tmp_path / "backup", lagging.deployment
    with closing(Reader(deployment)) as reader, closing(Client(deployment, AIOKafkaAdminClient)) as admin:
        (partition,) = reader.ends(["absences"])
        admin.call(lambda client: client.delete_records({partition: RecordsToDelete(before_offset=10)}))
    with after_the_loss(lagging, postgres) as second:
        assert "no longer held 10 records" in ask(second, "restore", backup).out
        assert scalar(second.engine, ABSENCES) == 16

    delete_topics(deployment, deployment.kafka_topic_prefix)
    with after_the_loss(lagging, postgres) as third:
        assert "holds less than it did" in ask(third, "restore", backup).err
        for change in ({"kafka_brokers": ""}, {"kafka_topic_prefix": "other"}):
            refusal = ask(Site(tmp_path, **third.settings | change), "restore", backup)
            assert refusal.code == 2 and "--without-kafka" in refusal.err
        assert ask(third, "restore", backup, "--without-kafka").code == 0
        assert scalar(third.engine, "SELECT count(*) FROM runtime_outbox WHERE NOT sent") == 1


@pytest.mark.slow
def test_a_backup_is_whole_though_kafka_is_away(lagging, postgres, tmp_path):
    away = Site(tmp_path, **lagging.settings | {"kafka_brokers": f"127.0.0.1:{free_port()}"})
    assert "cannot catch up" in " ".join(ask(away, "backup", tmp_path / "never ran").out.split())

    node = lagging.start("absence-ingest").wait_until_ready()
    lagging.wait_for(lambda: scalar(lagging.engine, ABSENCES) == 26)
    assert node.terminate() == 0
    send(lagging.deployment, [absence("not taken")])
    made = ask(away, "backup", tmp_path / "outage")
    assert made.code == 0 and "whole all the same" in " ".join(made.out.split())

    send(lagging.deployment, [absence("later")])
    with after_the_loss(lagging, postgres) as second:
        assert "caught up with" in ask(second, "restore", tmp_path / "outage").out
        assert scalar(second.engine, ABSENCES) == 28
        again = Site(tmp_path, **second.settings | {"kafka_brokers": away.settings["kafka_brokers"]})
        assert ask(again, "backup", tmp_path / "again").code == 0
    with after_the_loss(lagging, postgres, data_dir=tmp_path / "third") as third:
        assert "caught up with 0 later" in " ".join(ask(third, "restore", tmp_path / "again").out.split())
        assert scalar(third.engine, ABSENCES) == 28


@pytest.mark.slow
@pytest.mark.parametrize("lagging", ["postgresql"], indirect=True)
def test_a_division_forgotten_before_or_after_the_backup_does_not_come_back(lagging, postgres, tmp_path):
    send(lagging.deployment, [stray("nroth"), stray("notrh")])
    ingest_until(lagging, (26, 2))
    with closing(Reader(lagging.deployment, lagging.deployment.topic("absence-ingest"))) as group:
        lagging.wait_for(lambda: group.commit(dict.fromkeys(group.ends(["absences"]), 0)))  # as if killed
    assert ask(lagging, "forget", "nroth").code == ask(lagging, "backup", tmp_path / "between").code == 0
    assert ask(lagging, "forget", "notrh").code == 0
    relay_once(lagging)
    with after_the_loss(lagging, postgres) as second:
        assert ask(second, "restore", tmp_path / "between").code == 0
        assert taken_and_parked(second) == (26, 0)


@pytest.mark.slow
@pytest.mark.parametrize("lagging", ["postgresql"], indirect=True)
def test_discards_from_another_program_drop_nothing(lagging, postgres, tmp_path):
    send(lagging.deployment, [stray("south")])
    unstorable = event("event.discarded", "south", service="a\0", origin="b")
    with Outsider.at(lagging) as outsider:
        outsider.send("dead-letters", event("division.forgotten", "south"), unstorable)
        outsider.send_raw("dead-letters", [("south", None, None), ("south", b"\xff", None)])
    send(lagging.deployment, [SOUTH])
    with after_the_loss(lagging, postgres) as second:
        assert ask(second, "restore", tmp_path / "backup").code == 0
        assert taken_and_parked(second) == (27, 0)


@pytest.mark.slow
@pytest.mark.parametrize("lagging", ["postgresql"], indirect=True)
def test_a_forget_that_is_relayed_late_spares_what_was_sent_meanwhile(lagging, postgres, tmp_path):
    send(lagging.deployment, [stray("south", "wrong")])
    ingest_until(lagging, (26, 1))
    assert ask(lagging, "forget", "south").code == 0
    send(lagging.deployment, [stray("south", "right"), stray("south", "right too")])
    relay_once(lagging)
    send(lagging.deployment, [SOUTH])
    with after_the_loss(lagging, postgres) as second:
        assert "Warning" not in ask(second, "restore", tmp_path / "backup").out
        assert taken_and_parked(second) == (28, 0)


@pytest.mark.slow
@pytest.mark.parametrize("lagging", ["postgresql"], indirect=True)
def test_a_forget_that_drops_more_than_it_did_is_warned_of(lagging, postgres, tmp_path):
    send(lagging.deployment, [stray("south", "parked")])
    ingest_until(lagging, (26, 1))
    send(lagging.deployment, [stray("south", "not yet taken")])
    assert ask(lagging, "forget", "south").code == 0
    relay_once(lagging)
    with after_the_loss(lagging, postgres) as second:
        said = " ".join(ask(second, "restore", tmp_path / "backup").out.split())
        assert "`forget south` dropped 1 event more than it did" in said


@pytest.mark.slow
@pytest.mark.parametrize("lagging", ["postgresql"], indirect=True)
def test_the_backups_outbox_does_not_bring_a_forgotten_division_back(lagging, postgres, tmp_path):
    with lagging.engine.begin() as connection:
        outbox.write(connection, "console", [stray("nroth")])
    assert ask(lagging, "backup", tmp_path / "unsent").code == 0
    ingest_until(lagging, (26, 1))
    assert ask(lagging, "forget", "nroth").code == 0
    relay_once(lagging)
    with after_the_loss(lagging, postgres) as second:
        assert ask(second, "restore", tmp_path / "unsent").code == 0
        relay_once(second)
        send(second.deployment, [absence("last")])
        ingest_until(second, (27, 0))


@pytest.mark.slow
@pytest.mark.parametrize("lagging", ["postgresql"], indirect=True)
def test_a_start_keeps_the_offsets_while_a_producers_transaction_is_open(lagging):
    start_noting(lagging.deployment, lagging.engine, SERVICES.values())
    with Outsider.at(lagging) as outsider:
        outsider.send_in_transaction("absences", event("feed.checked", "north"), commit=None)
        relay_once(lagging)
        start_noting(lagging.deployment, lagging.engine, [SERVICES["clock"]])
    with lagging.engine.connect() as connection:
        assert set(offsets.noted(connection)) == {*SERVICES, offsets.RELAY}


@pytest.mark.slow
@pytest.mark.parametrize("lagging", ["postgresql"], indirect=True)
def test_what_came_before_the_first_note_is_not_taken_for_later(lagging, postgres, tmp_path):
    """As after an upgrade, while only some services have started."""
    start_noting(lagging.deployment, lagging.engine, [SERVICES["clock"]])
    away = Site(tmp_path, **lagging.settings | {"kafka_brokers": f"127.0.0.1:{free_port()}"})
    assert ask(away, "backup", tmp_path / "outage").code == 0
    with after_the_loss(lagging, postgres) as second:
        assert "caught up with 0 later" in " ".join(ask(second, "restore", tmp_path / "outage").out.split())
        assert taken_and_parked(second) == (26, 0)
