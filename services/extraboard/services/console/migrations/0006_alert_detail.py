"""What an alert is about, and who has acknowledged it."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("console_alerts", sa.Column("detail", sa.Text))
