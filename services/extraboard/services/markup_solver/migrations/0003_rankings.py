"""Reserves' own rankings."""

from extraboard.runtime.migrate import create_shelves

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    create_shelves("solver_rankings")
