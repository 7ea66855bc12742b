"""Reserves' own rankings."""

from extraboard.runtime.migrate import create_shelves

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    create_shelves("console_rankings")
