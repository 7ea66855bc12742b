"""What each day's lineup leaves uncovered."""

from extraboard.runtime.migrate import create_shelves

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    create_shelves("evaluator_lineups")
