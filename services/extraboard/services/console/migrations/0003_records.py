"""Absences, deliveries and mappings. absence-ingest sends what it already holds at its first tick."""

from extraboard.runtime.migrate import create_shelves
from extraboard.runtime.register_tables import create_register

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    create_register("console")
    create_shelves("console_mappings", "console_receipts")
