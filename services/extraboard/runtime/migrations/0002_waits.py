"""For waits, their alerts and the time. What is in the inbox now stays there, whatever its kind."""

import sqlalchemy as sa
from alembic import op

from extraboard.runtime.migrate import create_shelves

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    create_shelves("runtime_alerts", "runtime_time", "runtime_followed")
    op.add_column("runtime_parked", sa.Column("parked_at", sa.Double))
    op.execute(sa.text("UPDATE runtime_inbox SET taken_at = 1e18"))
