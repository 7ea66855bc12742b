"""A replay that an earlier release kept has absences of which its console has no copy."""

import datetime as dt
from pathlib import Path

from extraboard.runtime.database import STORE_FILE, open_folder
from extraboard.runtime.deployment import REPLAY_MARK
from extraboard.runtime.embedded import EmbeddedBus
from extraboard.runtime.migrate import migrate
from extraboard.runtime.runner import Runner
from extraboard.services.wiring import SERVICES


def copy_records(data_dir: Path, now: dt.datetime) -> None:
    """Does nothing to any other folder."""
    if not ((data_dir / REPLAY_MARK).is_file() and (data_dir / STORE_FILE).is_file()):
        return
    ingest, console, engine = SERVICES["absence-ingest"], SERVICES["console"], open_folder(data_dir)
    try:
        migrate(engine, ingest, console)
        Runner(ingest).tick(engine, now)
        EmbeddedBus(engine, [Runner(console)]).drain(now)
    finally:
        engine.dispose()
