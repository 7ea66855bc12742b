"""What became of each draft of a markup."""

from extraboard.runtime.migrate import create_shelves

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    create_shelves("console_closed_drafts")
