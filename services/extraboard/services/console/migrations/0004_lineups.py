"""Each day's lineup, as posted and as it stands."""

from extraboard.runtime.migrate import create_shelves

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    create_shelves("console_posted_lineups", "console_changed_lineups")
