"""The approved actions, and what is left for dispatchers to do."""

from extraboard.runtime.migrate import create_shelves

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    create_shelves("solver_actions", "solver_alerts")
