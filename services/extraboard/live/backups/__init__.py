"""Backups. Each is one SQLite file, whichever store it is of."""

from extraboard.live.backups.making import back_up
from extraboard.live.backups.restoring import restore

__all__ = ["back_up", "restore"]
