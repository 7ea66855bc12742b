"""Who changed the settings in the console, and why."""

from extraboard.runtime.migrate import create_shelves

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    create_shelves("console_settings_changes")
