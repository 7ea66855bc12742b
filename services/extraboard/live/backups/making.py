"""Makes a backup of one moment's state, even while the system runs."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from extraboard.domain.errors import InputError, NoResult
from extraboard.live.backups import bookmark, files
from extraboard.runtime import outbox
from extraboard.runtime.copying import copy_store
from extraboard.runtime.database import STORE_FILE, reading
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.logs import explain
from extraboard.runtime.migrate import versions_of
from extraboard.services.console.notices.destinations import drop_secrets


def back_up(deployment: Deployment, file: Path) -> list[str]:
    """Returns warnings. It migrates nothing, so a backup opens in the release that was running."""
    engine = deployment.open_store()
    if file.exists():
        raise InputError(f"{file} exists; give a new name, so that no backup is lost")
    try:
        with files.writing(file) as partial:
            place = (_of_postgresql if deployment.database_url else _of_sqlite)(deployment, engine, partial)
            with files.opened(partial) as copy:
                drop_secrets(copy)
                if place:
                    bookmark.write(copy, place)
                return _warnings(place) if outbox.has_been_relayed(copy) else []
    except sa.exc.DBAPIError as error:
        raise NoResult(f"the store cannot be read ({explain(error)}); no backup was made") from None
    finally:
        engine.dispose()


def _warnings(place: bookmark.Bookmark | None) -> list[str]:
    """For a system on Kafka. Such a backup is still better than none, as when the brokers are away."""
    if place is None:
        cause = "EXTRABOARD_KAFKA_BROKERS is not set"
    elif not any(end for ends in place.ends.values() for end in ends.values()):
        cause = f"the topics of the prefix {place.prefix} are empty"
    else:
        return []
    return [
        f"This system runs on Kafka, but {cause}. A restore of this backup cannot catch up, "
        "and needs --without-kafka. Back up again with the services' variables."
    ]


def _of_sqlite(deployment: Deployment, engine: sa.Engine, partial: Path) -> bookmark.Bookmark | None:
    with _kafka_held(deployment, engine) as place:
        files.copy(deployment.data_dir / STORE_FILE, partial)
    return place


def _of_postgresql(deployment: Deployment, engine: sa.Engine, partial: Path) -> bookmark.Bookmark | None:
    owners = files.table_owners()
    with reading(engine) as source:
        source.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        with _kafka_held(deployment, engine) as place:
            if not versions_of(source, owners):  # the first query fixes the moment
                raise InputError("EXTRABOARD_DATABASE_URL: that database holds no live system")
        with files.opened(partial) as copy:
            copy_store(source, copy, owners)
    return place


@contextmanager
def _kafka_held(deployment: Deployment, engine: sa.Engine) -> Iterator[bookmark.Bookmark | None]:
    if not deployment.kafka_brokers:
        yield None
        return
    from extraboard.live.backups.topics import Topics

    with closing(Topics(deployment)) as topics, topics.held(engine) as place:
        yield place
