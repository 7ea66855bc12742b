"""Shows a replay's data folder in the console, read-only."""

import gc
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from pydantic import ValidationError

from extraboard.domain.errors import InputError, describe
from extraboard.domain.record import Instant, Record
from extraboard.runtime.database import STORE_FILE, open_folder
from extraboard.runtime.deployment import REPLAY_MARK
from extraboard.runtime.listening import address_of, listen
from extraboard.runtime.migrate import migrate
from extraboard.services.console.app import create_app
from extraboard.services.console.service import SERVICE


class _Replay(Record):
    now: Instant


def serve_replay(
    data_dir: Path, announce: Callable[[str], None], host: str = "127.0.0.1", port: int | None = None
) -> None:
    """Until interrupted. `announce` is given the address. Without a port: 8000, or else any free one."""
    replay = _read_replay(data_dir)
    engine = open_folder(data_dir)
    app = create_app(engine, host=host, clock=lambda: replay.now, read_only=True)
    migrate(engine, SERVICE)
    gc.freeze()  # or a page now and then waits while the collector goes through every imported library
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=3))
    with listen(host, port) as listener, suppress(KeyboardInterrupt):
        announce(address_of(listener))
        server.run([listener])
    engine.dispose()


def _read_replay(data_dir: Path) -> _Replay:
    marker = data_dir / REPLAY_MARK
    if not (marker.is_file() and (data_dir / STORE_FILE).is_file()):
        raise InputError(
            f"{data_dir} holds no replay; make one with `extraboard replay DIR --data-dir {data_dir}`. "
            "A live system's console is served by `extraboard run`"
        )
    try:
        return _Replay.model_validate_json(marker.read_bytes())
    except ValidationError as error:
        raise InputError(f"{marker}: {describe(error)}; run the replay again") from None
