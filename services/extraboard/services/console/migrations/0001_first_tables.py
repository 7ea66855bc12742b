"""The console's first tables."""

import sqlalchemy as sa
from alembic import op

from extraboard.runtime.migrate import create_shelves

revision = "0001"
down_revision = None


def upgrade() -> None:
    create_shelves("console_settings", "console_rosters", "console_feeds", "console_shapes")
    create_shelves("console_versions", "console_drafts", "console_headlines", "console_awards")
    create_shelves("console_answers", "console_days", "console_horizons", "console_outlooks")
    op.create_table(
        "console_alerts",
        *(sa.Column(name, sa.Text, primary_key=True) for name in ("division", "alert")),
        sa.Column("kind", sa.Text, nullable=False),
        *(sa.Column(name, sa.Text) for name in ("severity", "message")),
        *(sa.Column(name, sa.Date) for name in ("raised_on", "cleared_on")),
    )
    op.create_table(
        "console_notices",
        *(sa.Column(name, sa.Text, primary_key=True) for name in ("division", "key")),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("not_before", sa.Double, nullable=False),
    )
