"""The first tables."""

from extraboard.runtime.migrate import create_shelves

revision = "0001"
down_revision = None


def upgrade() -> None:
    create_shelves("clock_settings", "clock_rosters", "clock_hands")
