"""The first tables."""

import sqlalchemy as sa
from alembic import op

from extraboard.runtime.migrate import create_shelves

revision = "0001"
down_revision = None


def upgrade() -> None:
    create_shelves("ingest_settings", "ingest_divisions", "ingest_shapes")
    op.create_table(
        "ingest_revisions",
        *(sa.Column(name, sa.Text, primary_key=True) for name in ("division", "absence", "content")),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("starts", sa.Double),
        sa.Column("ends", sa.Double),
        sa.Column("employee", sa.Text),
        sa.Column("reserve", sa.Boolean, nullable=False),
        sa.Column("declared", sa.Double, nullable=False),
        sa.Column("dated", sa.Boolean, nullable=False),
        sa.Column("revision", sa.BigInteger, nullable=False),
        sa.Column("sent", sa.Double, nullable=False),
    )
    op.create_index("ingest_revisions_by_start", "ingest_revisions", ["division", "state", "starts"])
