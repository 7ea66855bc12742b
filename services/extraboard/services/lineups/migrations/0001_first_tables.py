"""The first tables."""

from extraboard.runtime.migrate import create_shelves

revision = "0001"
down_revision = None


def upgrade() -> None:
    create_shelves(
        "lineups_divisions",
        "lineups_facts",
        "lineups_boards",
        "lineups_pins",
        "lineups_days",
        "lineups_hours",
        "lineups_jobs",
    )
