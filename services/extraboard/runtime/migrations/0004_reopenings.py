"""For days that were opened again."""

from extraboard.runtime.migrate import create_shelves

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    create_shelves("runtime_reopenings")
