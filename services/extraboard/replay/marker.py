"""The file that marks a data folder as a replay's."""

import datetime as dt
from pathlib import Path

from pydantic import ValidationError

from extraboard.domain.errors import InputError, describe
from extraboard.domain.record import Record
from extraboard.runtime.database import STORE_FILE
from extraboard.runtime.deployment import REPLAY_MARK


class ReplayStamp(Record):
    now: dt.datetime
    """The simulated present."""
    inputs: dict[str, str] = {}
    """A fingerprint of each division's files, as they were played."""


def claim(data_dir: Path, now: dt.datetime) -> ReplayStamp:
    """Marks a new folder before anything else is written there, or reads an old one's mark."""
    path = data_dir / REPLAY_MARK
    if path.exists():
        try:
            return ReplayStamp.model_validate_json(path.read_bytes())
        except ValidationError as error:
            raise InputError(f"{path} is damaged ({describe(error)}); use a new --data-dir") from None
    if (data_dir / STORE_FILE).exists():
        raise InputError(f"{data_dir} holds a live system's state; give the replay a folder of its own")
    return write(data_dir, ReplayStamp(now=now))


def write(data_dir: Path, marker: ReplayStamp) -> ReplayStamp:
    data_dir.mkdir(parents=True, exist_ok=True)
    unfinished = data_dir / f"{REPLAY_MARK}.new"
    unfinished.write_text(marker.model_dump_json(), encoding="utf-8")
    unfinished.replace(data_dir / REPLAY_MARK)
    return marker
