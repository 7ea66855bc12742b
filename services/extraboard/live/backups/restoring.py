"""Makes a store from a backup. It appears only when it is whole, so a restore that fails can be run again."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import sqlalchemy as sa

from extraboard.domain.errors import InputError, NoResult
from extraboard.live.backups import bookmark, files
from extraboard.live.backups.catching_up import CatchUp
from extraboard.live.loops import now
from extraboard.runtime import offsets
from extraboard.runtime.copying import copy_store
from extraboard.runtime.database import STORE_FILE, lock
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.logs import explain
from extraboard.runtime.migrate import migrate_to, versions_of
from extraboard.runtime.outbox import has_been_relayed
from extraboard.runtime.tables import outbox
from extraboard.services.console.notices.tables import destinations
from extraboard.services.wiring import SERVICES

if TYPE_CHECKING:
    from extraboard.live.backups.topics import Topics


@dataclass
class Restored:
    caught_up: int | None = None
    """How many records Kafka had had since the backup. None if it was not asked."""
    warnings: list[str] = field(default_factory=list)


def restore(deployment: Deployment, file: Path, *, without_kafka: bool = False) -> Restored:
    if not file.is_file():
        raise InputError(f"{file}: no such file")
    files.check(file)
    with files.opened(file, "ro") as backup:
        place = bookmark.read(backup)
    if place and not without_kafka and not deployment.kafka_brokers:
        raise InputError(
            f"{file} is of a system on Kafka, which has all that came after it; "
            "set EXTRABOARD_KAFKA_BROKERS, or add --without-kafka"
        )
    with ExitStack() as stack:
        topics = None
        if place and not without_kafka:
            from extraboard.live.backups.topics import Topics

            topics = stack.enter_context(closing(Topics(deployment)))
        with (_into_postgresql if deployment.database_url else _into_sqlite)(deployment, file) as store:
            offsets.belong_to(store, None)  # only a catch-up knows where it then stands
            restored = _catch_up(store, topics, place) if place and topics else Restored()
            if without_kafka:  # some had not been taken from the topics that are gone
                store.execute(outbox.update().values(sent=False))
            elif not place and deployment.kafka_brokers and has_been_relayed(store):
                restored.warnings.append(
                    f"{file} does not know its place on Kafka, so what the services had yet to take, and all "
                    "that came later, is missing. Prefer a backup made with EXTRABOARD_KAFKA_BROKERS set."
                )
            if (
                sa.inspect(store).has_table(destinations.name)
                and store.execute(destinations.select()).first()
            ):
                restored.warnings.append(
                    "Notices wait until their secrets are entered again: People, Notices."
                )
            return restored


def _catch_up(store: sa.Connection, topics: "Topics", place: bookmark.Bookmark) -> Restored:
    topics.check(place)
    migrate_to(store, files.table_owners())
    ends, catch_up = topics.ends(), CatchUp(store, place.time, now())
    for name, service in SERVICES.items():
        own = {topic: place.ends.get(topic, {}) for topic in service.topics}
        catch_up.take_backlog(name, topics.between(place.taken.get(name, {}), own))
    count = catch_up.live_through(topics.between(place.ends, ends))
    offsets.belong_to(store, offsets.Cluster(place.cluster, place.prefix))
    offsets.note(store, offsets.RELAY, ends)
    for name, service in SERVICES.items():
        offsets.note(store, name, {topic: ends.get(topic, {}) for topic in service.topics})
        topics.move(name, ends)
    warnings = catch_up.warnings
    if topics.expired:
        warnings.append(
            f"Kafka no longer held {topics.expired:,} records. "
            f"Import the absences since {place.time:%Y-%m-%d}, and check the markups and lineups since then."
        )
    return Restored(count, warnings)


@contextmanager
def _into_sqlite(deployment: Deployment, file: Path) -> Iterator[sa.Connection]:
    store = deployment.data_dir / STORE_FILE
    if any(store.with_name(store.name + ending).exists() for ending in ("", "-wal")):
        raise InputError(
            f"{deployment.data_dir} already holds a store; stop extraboard and move that folder aside, "
            "or give another --data-dir"
        )
    deployment.open_store(create=True).dispose()
    with files.writing(store) as partial:
        files.copy(file, partial)
        with files.opened(partial) as connection:
            bookmark.remove(connection)
            yield connection


@contextmanager
def _into_postgresql(deployment: Deployment, file: Path) -> Iterator[sa.Connection]:
    engine, owners = deployment.open_store(), files.table_owners()
    try:
        with engine.begin() as connection:
            lock(connection, "migrations")  # a service that starts meanwhile waits
            if versions_of(connection, owners):
                raise InputError(
                    "EXTRABOARD_DATABASE_URL: that database already holds a store; restore into an empty one"
                )
            with files.opened(file, "ro") as backup:
                copy_store(backup, connection, owners)
            yield connection
    except (sa.exc.DBAPIError, sqlite3.Error) as error:
        raise NoResult(f"EXTRABOARD_DATABASE_URL: nothing was restored ({explain(error)})") from None
    finally:
        engine.dispose()
