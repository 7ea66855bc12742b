"""The parts of large events."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "runtime_parts",
        sa.Column("service", sa.Text, primary_key=True),
        sa.Column("whole", sa.Text, primary_key=True),
        sa.Column("part", sa.Integer, primary_key=True),
        sa.Column("content", sa.Text, nullable=False),
        sa.Column("taken_at", sa.Double, nullable=False),
    )
