"""Follows division folders and their live sources, under `extraboard run --follow`."""

import threading
from collections.abc import Sequence
from pathlib import Path

import sqlalchemy as sa

from extraboard.domain.errors import InputError
from extraboard.feeds.following.follower import Follower
from extraboard.feeds.following.setup import read_setup
from extraboard.feeds.following.state import TABLE_OWNER
from extraboard.runtime.migrate import migrate

__all__ = ["check", "follow"]


def check(folders: Sequence[Path]) -> None:
    """Refuses wrong settings before anything starts. No source is asked."""
    seen: dict[str, Path] = {}
    for folder in folders:
        division = read_setup(folder).division
        if division.id in seen:
            raise InputError(
                f"{seen[division.id]} and {folder} are both the division {division.id!r}; "
                "follow it once, or set id in division.toml"
            )
        seen[division.id] = folder


def follow(engine: sa.Engine, followers: Sequence[Follower], stop: threading.Event) -> None:
    """Until `stop` is set. Each folder has a thread, so that a slow source holds up no other division."""
    migrate(engine, TABLE_OWNER)
    threads = [threading.Thread(target=each.run, args=(stop,), daemon=True) for each in followers]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
