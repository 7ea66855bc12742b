"""Makes a backup of one moment's state, even while the system runs."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from extraboard.domain.errors import InputError, NoResult
from extraboard.live.backups import bookmark, files
from extraboard.live.loops import now
from extraboard.runtime import outbox
from extraboard.runtime.copying import copy_store
from extraboard.runtime.database import STORE_FILE, reading
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.logs import explain
from extraboard.runtime.migrate import versions_of
from extraboard.services.console.notices.destinations import drop_secrets

_FROM_THE_STORE = "The backup is whole all the same: it has the store's own note of its place in the topics."
_CANNOT_CATCH_UP = "A restore of this backup cannot catch up, and needs --without-kafka."

Asked = bookmark.Bookmark | NoResult | None
"""Where Kafka stood, or why it could not say. None without Kafka."""


def back_up(deployment: Deployment, file: Path) -> list[str]:
    """Returns warnings. It migrates nothing, so a backup opens in the release that was running."""
    engine = deployment.open_store()
    if file.exists():
        raise InputError(f"{file} exists; give a new name, so that no backup is lost")
    try:
        with files.writing(file) as partial:
            began = now()
            asked = (_of_postgresql if deployment.database_url else _of_sqlite)(deployment, engine, partial)
            with files.opened(partial) as copy:
                drop_secrets(copy)
                place = bookmark.from_store(copy, began) if asked else None
                if isinstance(asked, bookmark.Bookmark):
                    place = bookmark.made_exact(asked, place)
                if place:
                    bookmark.write(copy, place)
                if isinstance(asked, NoResult):
                    return [f"{asked}. {_FROM_THE_STORE if place else _CANNOT_CATCH_UP}"]
                return _warnings(place) if outbox.has_been_relayed(copy) else []
    except sa.exc.DBAPIError as error:
        raise NoResult(f"the store cannot be read ({explain(error)}); no backup was made") from None
    finally:
        engine.dispose()


def _warnings(place: bookmark.Bookmark | None) -> list[str]:
    """For a system on Kafka. Such a backup is still better than none."""
    if place is None:
        cause = "EXTRABOARD_KAFKA_BROKERS is not set"
    elif not any(end for ends in place.ends.values() for end in ends.values()):
        cause = f"the topics of the prefix {place.prefix} are empty"
    else:
        return []
    return [
        f"This system runs on Kafka, but {cause}. {_CANNOT_CATCH_UP} "
        "Back up again with the services' variables."
    ]


def _of_sqlite(deployment: Deployment, engine: sa.Engine, partial: Path) -> Asked:
    with _kafka_held(deployment, engine) as asked:
        files.copy(deployment.data_dir / STORE_FILE, partial)
    return asked


def _of_postgresql(deployment: Deployment, engine: sa.Engine, partial: Path) -> Asked:
    owners = files.table_owners()
    with reading(engine) as source:
        source.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        with _kafka_held(deployment, engine) as asked:
            if not versions_of(source, owners):  # the first query fixes the moment
                raise InputError("EXTRABOARD_DATABASE_URL: that database holds no live system")
        with files.opened(partial) as copy:
            copy_store(source, copy, owners)
    return asked


@contextmanager
def _kafka_held(deployment: Deployment, engine: sa.Engine) -> Iterator[Asked]:
    if not deployment.kafka_brokers:
        yield None
        return
    from extraboard.live.backups.topics import Topics

    with ExitStack() as stack:
        asked: Asked
        try:
            topics = stack.enter_context(closing(Topics(deployment)))
            asked = stack.enter_context(topics.held(engine))
        except NoResult as error:  # a backup is most wanted in an outage
            asked = error
        yield asked
