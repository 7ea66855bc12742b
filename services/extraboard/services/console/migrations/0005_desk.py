"""The desk: drafts of lineups, pins, what dispatchers sent and the answers."""

from extraboard.runtime.migrate import create_shelves

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    create_shelves("console_drafted_lineups", "console_pins", "console_desk_entries", "console_desk_answers")
